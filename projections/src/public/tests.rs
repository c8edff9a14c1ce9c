use serde_json::json;
use shiqu_domain::condition::ReportKind;
use shiqu_domain::custody::deaccession::Disposal;
use shiqu_domain::event::Digest;
use shiqu_domain::{Change, Code};

use super::*;
use crate::queries::conservation::AssessmentRow;
use crate::queries::exhibitions::{GetExhibition, ListExhibitions, ListShowings};
use crate::queries::objects::{CountFacets, ListObjects};
use crate::queries::record::GetObject;
use crate::testing::Scene;

/// Every private text of the scene has this word, and no public one does.
const SECRET: &str = "SECRET";

/// Object A, with a public title, creator, picture and exhibition, and every private thing.
fn scene() -> Scene {
    let mut scene = Scene::new();
    scene.given(
        "AccessionObject number=A title=溪山图 creator=董源 level=一般 workType=国画 \
             valuation=SECRET-value ownerOrAgent=SECRET-donor source=SECRET-source \
             local:note=SECRET-local
         MoveObjects numbers=A to=SECRET-store/shelf handler=SECRET-handler
         AddProvenance number=A holder=SECRET-holder
         AddProvenance number=A text=SECRET-provenance
         RecordCondition number=A priority=stable completeness=完整 note=SECRET-note \
             damage=SECRET-damage damage_level=5 next_check=2026-01-01 assignee=SECRET-assignee
         RequestLoan id=SECRET-loan borrower=SECRET-borrower borrower_kind=state \
             from=2025-01-15 to=2025-03-01 insurance_value=100 numbers=A
         ApproveLoan id=SECRET-loan agreement=SECRET-agreement decision=filed \
             authority=supervising document=SECRET-document by=other
         DispatchLoan id=SECRET-loan
         CreateExhibition id=E title=山水展 from=2025-01-20 to=2025-02-01 \
             loan=SECRET-loan numbers=A",
    );
    let object = scene.object("A").id;
    let attached = |name: &str, kind| Change::FileAttached {
        object,
        attachment: Attachment {
            name: name.into(),
            kind,
            caption: String::new(),
            media_type: "image/png".into(),
            size: 1,
            sha256: Digest([0; 32]),
        },
    };
    scene.record(attached("front.png", AttachmentKind::Image));
    scene.record(attached("SECRET-crack.png", AttachmentKind::Condition));
    scene.record(attached("SECRET-deed.pdf", AttachmentKind::Document));
    scene.record(Change::TreatmentProposed {
        object,
        plan: "SECRET-plan".into(),
        assignee: "SECRET-conservator".into(),
    });
    scene.record(Change::ReportFiled {
        object,
        kind: ReportKind::Loss,
        text: "SECRET-report".into(),
    });
    scene.record(Change::DeaccessionProposed {
        object,
        disposal: Disposal::ALL[0],
        grounds: "SECRET-grounds".into(),
    });
    scene
}

/// Asserts that what `see` gives has a secret for the privileged, and none for a viewer.
#[track_caller]
fn assert_hidden<T: std::fmt::Debug>(scene: &mut Scene, see: impl Fn(&Scene) -> T) {
    scene.privileged = true;
    assert!(
        format!("{:?}", see(scene)).contains(SECRET),
        "there is nothing to hide"
    );
    scene.privileged = false;
    let seen = format!("{:?}", see(scene));
    assert!(!seen.contains(SECRET), "a viewer sees {seen}");
}

#[test]
fn a_viewers_record_has_what_is_public_and_nothing_else() {
    let mut scene = scene();
    assert_hidden(&mut scene, |scene| scene.ask::<GetObject>("number=A"));

    let record = scene.ask::<GetObject>("number=A");
    let terms: Vec<_> = record.fields.iter().map(|field| &field.term).collect();
    assert_eq!(terms, [NUMBER, "workType", "title", "creator", "level"]);
    assert_eq!(record.exhibitions[0].title, "山水展");
    assert_eq!(record.attachments[0].name, "front.png");
    assert!(!record.lost);
    let expected = AssessmentRow {
        on: Some(scene.today),
        priority: Some(Priority::Stable),
        completeness: "完整".into(),
        ..AssessmentRow::default()
    };
    assert_eq!(json!(record.condition), json!(expected));
}

#[test]
fn a_viewer_is_not_told_of_a_borrowed_object() {
    let mut scene = Scene::new();
    let borrowed =
        scene.given("ReceiveLoan id=L owner=SECRET from=2025-01-01 to=2025-06-01 titles=卷");
    let number = scene.state().object(borrowed - 1).unwrap().number;
    let state = scene.state();

    assert!(state.numbered_for(&number, true).is_ok());
    assert_eq!(
        state.numbered_for(&number, false),
        State::empty().numbered(&number)
    );
}

#[test]
fn a_viewers_lists_and_counts_have_no_place_and_no_loan() {
    let mut scene = scene();
    assert_hidden(&mut scene, |scene| scene.ask::<ListObjects>(""));
    assert_hidden(&mut scene, |scene| scene.ask::<ListObjects>("text=溪山"));
    assert_hidden(&mut scene, |scene| scene.ask::<CountFacets>(""));
    assert_hidden(&mut scene, |scene| scene.ask::<ListExhibitions>(""));
    assert_hidden(&mut scene, |scene| scene.ask::<GetExhibition>("id=E"));
    assert_eq!(scene.ask::<ListShowings>("number=A").rows[0].id, "E");
}

#[test]
fn a_viewer_cannot_find_an_object_by_what_is_private() {
    let mut scene = scene();
    let found = |scene: &Scene, text| scene.ask::<ListObjects>(&format!("text={text}")).rows.len();
    for private in ["value", "donor", "source", "local", "holder", "provenance"] {
        scene.privileged = true;
        assert_eq!(found(&scene, private), 1, "{private}");
        scene.privileged = false;
        assert_eq!(found(&scene, private), 0, "{private}");
    }
    assert_eq!(found(&scene, SECRET), 0);
    assert_eq!(found(&scene, "董源"), 1);
    assert_eq!(
        scene.refusal::<ListObjects>("location=x"),
        Some(Code::PermissionDenied)
    );
    assert_eq!(
        scene.refusal::<CountFacets>("location=x"),
        Some(Code::PermissionDenied)
    );
}

#[test]
fn a_viewers_export_has_nothing_private_in_its_fields_or_its_object() {
    let mut scene = scene();
    let exported = |scene: &Scene| {
        scene
            .state()
            .exported(scene.object("A"), scene.privileged)
            .unwrap()
    };
    assert_hidden(&mut scene, |scene| exported(scene).object);
    assert_hidden(&mut scene, |scene| exported(scene).fields);

    let Exported { object, fields, .. } = exported(&scene);
    assert!(!object.is_lost());
    let terms: Vec<_> = fields.iter().map(|field| &field.term).collect();
    let (stored, typed) = terms.split_at(5);
    assert_eq!(stored, [NUMBER, "workType", "title", "creator", "level"]);
    assert_eq!(
        typed,
        [COMPLETENESS, PRIORITY, "assessmentDate", typed::EXHIBITION]
    );
}

#[test]
fn every_built_in_profile_restricts_location_and_provenance() {
    for profile in shiqu_domain::profile::built_in() {
        let fields = vec![
            Field::new(LOCATION, "库房"),
            Field::new("provenance", "内府"),
        ];
        assert_eq!(
            PublicObject::fields(profile, fields),
            [],
            "{}",
            profile.name
        );
    }
}
