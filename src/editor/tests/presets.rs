//! The preset menu and the user's files.

use std::fs;
use std::path::Path;

use super::rig::*;
use crate::presets::factory;

fn rig_in(folder: &Path) -> Rig {
    Rig::open(Instance::new(), Some(Folder(folder.into())), SMALLEST)
}

#[test]
fn a_factory_preset_sends_one_gesture_for_each_value_that_changes() {
    let mut rig = Rig::new();
    assert_eq!(rig.reading("Preset"), "Default");
    rig.click("Next preset");
    rig.gestures();
    assert!(factory()[1].matches(&rig.instance.host.params));

    rig.click("Previous preset");
    rig.automate("ratio", "2");
    rig.gestures();
    assert_eq!(rig.reading("Preset"), "Default *");
    rig.click("Preset");
    rig.click("Default");
    rig.assert_one_gesture("ratio");
    assert_eq!(rig.reading("Preset"), "Default");
}

#[test]
fn a_saved_preset_loads_in_another_instance_and_is_recognised() {
    let home = tempfile::tempdir().unwrap();
    let mut rig = rig_in(home.path());
    rig.automate("ratio", "45/33");
    rig.click("Save");
    rig.type_text("../45 rpm");
    rig.key(Key::Enter);
    assert_eq!(rig.reading("Preset"), "../45 rpm");
    assert!(home.path().join("%2E.%2F45 rpm.polespin").is_file());
    rig.click("Save");
    assert!(rig.harness.query_by_label("Replace").is_some());

    let mut other = rig_in(home.path());
    other.click("Preset");
    other.click("../45 rpm");
    other.assert_one_gesture("ratio");
    assert!((other.number("ratio") - 45.0 / 33.0).abs() < 1e-5);
    let reopened = Rig::open(other.instance, Some(Folder(home.path().into())), SMALLEST);
    assert_eq!(reopened.reading("Preset"), "../45 rpm");
}

#[test]
fn a_damaged_file_gives_a_message_and_changes_nothing() {
    let home = tempfile::tempdir().unwrap();
    let text = "polespin_preset = 1\nratio = 2\nglide = soon\nend\n";
    fs::write(home.path().join("Broken.polespin"), text).unwrap();
    let mut rig = rig_in(home.path());
    rig.click("Preset");
    rig.click("Broken");
    assert!(rig.gestures().is_empty());
    assert_eq!(rig.reading("Preset"), "Default");
    let message = "Could not load \"Broken\": line 3: \"soon\" is no value for Glide";
    assert!(rig.harness.query_by_label(message).is_some());
    rig.click("OK");
    assert!(rig.harness.query_by_label(message).is_none());
}

#[test]
fn a_save_that_fails_says_why() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("file"), "").unwrap();
    let mut rig = rig_in(&home.path().join("file"));
    rig.click("Save");
    rig.type_text("Mine");
    rig.click("Save new");
    assert!(
        rig.harness
            .query_by_label_contains("Could not save in")
            .is_some()
    );
    assert_eq!(rig.reading("Preset"), "Default");
}
