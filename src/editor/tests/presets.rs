//! The preset menu and the user's files.

use std::fs;
use std::path::Path;

use nice_plug::prelude::{Params, PluginState};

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

#[test]
fn a_preset_brings_its_patterns_and_undo_brings_back_what_was_drawn() {
    let home = tempfile::tempdir().unwrap();
    let text = "polespin_preset = 2\npattern = 3\npattern_3 = 1/8: 0 0; 1 1\nend\n";
    fs::write(home.path().join("Mine.polespin"), text).unwrap();
    let mut rig = rig_in(home.path());
    let before = rig.instance.host.params.patterns.get();
    rig.click("Pattern");
    rig.click("Preset");
    rig.click("Mine");
    assert_eq!(rig.reading("Pattern drawing"), "1/8: 0 0; 1 1");
    assert!(rig.instance.host.params.patterns.take_edited());
    rig.click("Undo");
    assert_eq!(rig.instance.host.params.patterns.get(), before);
    assert_eq!(rig.reading("Preset"), "Mine *");
}

#[test]
fn a_state_that_was_refused_is_explained_when_the_editor_opens() {
    let instance = Instance::new();
    let mut state = PluginState {
        version: String::new(),
        params: Default::default(),
        fields: instance.host.params.serialize_fields(),
    };
    let crowded = format!("1/4: {}", "0 0;".repeat(300));
    state.fields.insert("pattern_5".to_owned(), crowded);
    crate::state::sanitize(&mut state);
    instance.host.params.deserialize_fields(&state.fields);

    let mut rig = Rig::open(instance, None, SMALLEST);
    let message = "Could not load the saved state: \
        pattern 5 is damaged: it has 300 points, and the most is 256";
    assert!(rig.harness.query_by_label(message).is_some());
    rig.click("OK");
    assert!(rig.harness.query_by_label(message).is_none());
}
