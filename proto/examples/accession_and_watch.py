"""Accessions an object over gRPC, and follows Watch until it sees the event.

From the repository's root, with a server running:

    pip install grpcio grpcio-tools
    mkdir stubs && python -m grpc_tools.protoc -I proto --python_out=stubs --grpc_python_out=stubs \
        proto/shiqu/v1/*.proto
    PYTHONPATH=stubs SHIQU_TOKEN=... \
        python proto/examples/accession_and_watch.py 127.0.0.1:7700 画1 溪山图
"""

import os
import sys
import uuid

import grpc
from shiqu.v1 import audit_pb2, audit_pb2_grpc, catalogue_pb2, catalogue_pb2_grpc, common_pb2


def main(address: str, number: str, title: str) -> None:
    token = [("authorization", f"Bearer {os.environ['SHIQU_TOKEN']}")]
    request = catalogue_pb2.AccessionObjectRequest(
        # Sending the request again under this id would record it only once.
        meta=common_pb2.Meta(command_id=uuid.uuid4().hex),
        number=number,
        profile="painting",
        fields=[common_pb2.Field(term="title", text=title)],
    )
    with grpc.insecure_channel(address) as channel:
        catalogue = catalogue_pb2_grpc.CatalogueServiceStub(channel)
        audit = audit_pb2_grpc.AuditServiceStub(channel)
        try:
            receipt = catalogue.AccessionObject(request, metadata=token)
        except grpc.RpcError as refusal:
            sys.exit(f"{refusal.code().name}: {refusal.details()}")
        for event in audit.Watch(audit_pb2.WatchRequest(), metadata=token):
            print(event.position, event.type, *event.numbers, event.summary)
            if event.position == receipt.position:
                return


if __name__ == "__main__":
    main(*sys.argv[1:])
