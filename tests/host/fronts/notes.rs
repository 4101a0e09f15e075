//! Notes reach the engine on their own frames, in both formats, and none is left stuck.

use polespin_host::{Host, Note, Script, measure, signal};

use crate::vst3::Vst3;
use crate::vst3_block::Block;
use crate::{RATE, host};

const FRAMES: usize = 24_000;
const ON: usize = 3001;
const OFF: usize = 9007;

fn tone() -> Vec<f32> {
    signal::sine(1000.0, 0.5, RATE, FRAMES)
}

fn pitched() -> Host {
    let mut host = host(RATE, 2);
    host.set("notes", "Pitch");
    host
}

fn render(script: Script) -> Vec<f32> {
    pitched().render_mono(&tone(), &script)
}

/// Key 48 held, which is an octave down.
fn held() -> Vec<f32> {
    render(Script::new().note_on(ON, 48).note_off(OFF, 48))
}

fn note(channel: i16, key: i16, id: i32) -> Note {
    Note { channel, key, id }
}

#[test]
fn there_is_one_note_input_for_clap_notes_and_midi() {
    assert_eq!(pitched().note_inputs(), [(true, true)]);
}

#[test]
fn a_note_acts_on_its_own_frame() {
    let automated = Script::new().at(ON, "ratio", 0.5).at(OFF, "ratio", 1);
    let output = held();
    assert!((measure::frequency(&output[OFF - 1000..OFF], RATE) - 500.0).abs() < 10.0);
    assert_eq!(output[..ON], tone()[..ON]);
    let difference = measure::difference_db(&output, &render(automated));
    assert!(difference < -80.0, "{difference} dB");
}

#[test]
fn every_way_to_end_a_clap_note_ends_it() {
    let (expected, begun) = (held(), Script::new().note_on(ON, note(3, 48, 7)));
    for end in [
        note(3, 48, 7),
        note(3, 48, -1),
        note(-1, -1, 7),
        note(3, -1, -1),
        note(-1, 48, -1),
        Note::ALL,
    ] {
        assert!(
            render(begun.clone().note_off(OFF, end)) == expected,
            "{end:?}"
        );
        assert!(render(begun.clone().choke(OFF, end)) == expected, "{end:?}");
    }
    // Note Off, a Note On of no velocity, All Sound Off, All Notes Off and System Reset.
    for end in [
        [0x83, 48, 64],
        [0x93, 48, 0],
        [0xb3, 120, 0],
        [0xb3, 123, 0],
        [0xff, 0, 0],
    ] {
        let script = Script::new().midi(ON, [0x93, 48, 100]).midi(OFF, end);
        assert!(render(script) == expected, "{end:x?}");
    }
}

#[test]
fn events_for_other_notes_change_nothing() {
    let mut script = Script::new()
        .note_on(ON, note(3, 48, 7))
        .note_off(OFF, Note::ALL);
    for other in [
        note(3, 48, 8),
        note(4, 48, -1),
        note(3, 49, -1),
        note(-1, -1, 8),
        note(16, 48, -1),
    ] {
        script = script.note_off(100, other).note_off(5000, other);
    }
    for impossible in [note(0, 128, -1), note(0, -1, -1), note(99, 50, -1)] {
        script = script.note_on(6000, impossible);
    }
    assert!(render(script.midi(7000, [0xb3, 1, 0]).midi(7000, [0x93, 200, 1])) == held());
}

#[test]
fn a_key_is_held_until_its_last_note_ends() {
    let script = Script::new()
        .note_on(ON, note(0, 48, 1))
        .note_on(4000, note(0, 48, 2))
        .note_off(5000, note(0, 48, 1))
        .note_off(OFF, note(0, 48, 2));
    assert!(render(script) == held());
}

#[test]
fn a_reset_a_restart_and_a_flood_of_notes_leave_nothing_held() {
    let flood = (0..1000).fold(Script::new(), |script, id| {
        script.note_on(id as usize, note(0, 40 + (id % 12) as i16, id))
    });
    let ends: [fn(&mut Host); 3] = [
        Host::reset,
        |host| assert!(host.activate(RATE, 2)),
        |host| _ = host.set("look_ahead", true).set("look_ahead", false),
    ];
    for end in ends {
        let mut host = pitched();
        host.render_mono(&tone(), &flood);
        end(&mut host);
        host.render_mono(&tone(), &Script::new());
        assert!(host.render_mono(&tone(), &Script::new()) == tone());
    }
}

#[test]
fn with_notes_off_a_note_changes_nothing() {
    let script = (0..128).fold(Script::new(), |script, key| {
        script.note_on(usize::from(key), key)
    });
    assert!(host(RATE, 2).render_mono(&tone(), &script) == tone());
}

#[test]
fn vst3_notes_sound_as_clap_notes_do() {
    let expected = held();
    for (size, end, velocity) in [
        (FRAMES, note(2, 48, 5), None),
        (512, note(2, 48, -1), None),
        (100, note(2, 48, 6), Some(0.0)),
    ] {
        let events = [
            (50, note(2, 48, -1), None),
            (ON, note(2, 48, 5), Some(0.8)),
            (OFF, end, velocity),
        ];
        let output = Vst3::new()
            .set("notes", 1.0)
            .render_mono(&tone(), size, |frames| {
                let due = events.into_iter().filter(|event| frames.contains(&event.0));
                due.fold(Block::default(), |block, (frame, note, velocity)| {
                    block.note(frame - frames.start, note, velocity)
                })
            });
        let difference = measure::difference_db(&output, &expected);
        assert!(difference < -130.0, "blocks of {size}: {difference} dB");
    }
}
