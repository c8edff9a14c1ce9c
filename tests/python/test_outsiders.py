"""Programs that share no code with ours: a transparency-log verifier, and a generated gRPC client."""

import hashlib
import json
import os
import subprocess
import sys
from base64 import b64decode

import pytest
from conftest import ROOT
from tlog_scales.signing import Vkey
from tlog_scales.tlog import Checkpoint, ConsistencyProof, InclusionProof, InclusionProofInvalid


def test_an_independent_verifier_accepts_our_checkpoints_and_proofs(server):
    key = Vkey.from_string(server.text("audit", "key").strip())
    kept = server.text("audit", "checkpoint")
    (server.folder / "kept").write_text(kept)
    server.json("object", "amend", "演画1", "作者=佚名")
    receipt = json.loads(server.text("audit", "prove", "演画1", "--since", "kept"))
    old = Checkpoint.from_text(kept)
    new = Checkpoint.from_text(receipt["checkpoint"])
    old.verify(key)
    new.verify(key)
    hashes = [b64decode(node) for node in receipt["since"]["proof"]]
    ConsistencyProof(old.size, new.size, hashes).check(old.root_hash, new.root_hash)
    assert len(receipt["events"]) == 3
    for event in receipt["keys"] + receipt["events"]:
        proof = InclusionProof(event["position"] - 1, new.size, [b64decode(node) for node in event["proof"]])
        leaf = b"\0" + b64decode(event["bytes"])
        proof.check(hashlib.sha256(leaf).digest(), new.root_hash)
        with pytest.raises(InclusionProofInvalid):
            proof.check(hashlib.sha256(leaf + b"!").digest(), new.root_hash)


def test_the_python_example_accessions_an_object_once_and_sees_its_event(server):
    outputs = [f"--python_out={server.folder}", f"--grpc_python_out={server.folder}"]
    sources = [str(path) for path in (ROOT / "proto/shiqu/v1").glob("*.proto")]
    subprocess.run([sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT}/proto", *outputs, *sources], check=True)
    address = server.url.removeprefix("http://")
    example = [sys.executable, ROOT / "proto/examples/accession_and_watch.py", address, "画1", "溪山图"]
    variables = os.environ | {"PYTHONPATH": str(server.folder), "SHIQU_TOKEN": server.token}
    first = subprocess.run(example, env=variables, capture_output=True, text=True)
    assert first.stdout.endswith("ObjectAccessioned 画1 溪山图\n")
    again = subprocess.run(example, env=variables, capture_output=True, text=True)
    assert "ALREADY_EXISTS: 画1" in again.stderr
