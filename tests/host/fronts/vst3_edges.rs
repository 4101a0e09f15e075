//! VST3's entry points, at each legal edge and with each index out of range.

use std::{mem, ptr};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::SpeakerArr::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use polespin_host::{Script, numeric_id, signal};

use super::LISTS;
use crate::RATE;
use crate::vst3::Vst3;
use crate::vst3_block::{Block, bus};

/// Asks for speakers, and returns those that the instance then reports.
fn arrange(
    vst3: &mut Vst3,
    [mut input, mut output]: [SpeakerArrangement; 2],
) -> [SpeakerArrangement; 2] {
    // SAFETY: each pointer is to one live arrangement, and the instance is inactive.
    vst3.restart(|vst3| unsafe {
        (vst3.processor).setBusArrangements(&mut input, 1, &mut output, 1);
        [0, 1].map(|side| {
            let mut reported = 0;
            vst3.processor.getBusArrangement(side, 0, &mut reported);
            reported
        })
    })
}

#[test]
fn the_speakers_that_a_host_asks_for_are_the_ones_reported() {
    let mut vst3 = Vst3::new();
    for speakers in [kMono, k40Music, k50, k51, k71Music, kStereo] {
        assert_eq!(arrange(&mut vst3, [speakers; 2]), [speakers; 2]);
    }
    for refused in [
        [k70Music; 2],
        [kStereo, kMono],
        [kEmpty, kStereo],
        [u64::MAX; 2],
    ] {
        assert_eq!(arrange(&mut vst3, refused), [kStereo; 2]);
    }
}

#[test]
fn mono_to_stereo_plays_the_input_on_both_sides() {
    let mut vst3 = Vst3::new();
    assert_eq!(arrange(&mut vst3, [kMono, kStereo]), [kMono, kStereo]);
    let input = signal::noise(1, 0.5, 3000);
    let mut audio = vec![input.clone(), vec![f32::NAN; 3000]];
    // SAFETY: the block has an input bus.
    let one_input = |data: &mut ProcessData| unsafe { (*data.inputs).numChannels = 1 };
    Block::default().play(&vst3.processor, &mut audio, 0..3000, one_input);
    assert_eq!(audio, [input.clone(), input]);
}

#[test]
fn an_input_that_is_not_there_is_silent() {
    let vst3 = Vst3::new();
    let mut nulls = [ptr::null_mut(); 2];
    let mut no_list = bus(&mut nulls);
    no_list.__field0.channelBuffers32 = ptr::null_mut();
    let buses = [
        Some(bus(&mut nulls)),
        Some(no_list),
        Some(bus(&mut [])),
        None,
    ];
    for mut input in buses {
        let mut audio = vec![vec![0.5; 64]; 2];
        let result = Block::default().play(&vst3.processor, &mut audio, 0..64, |data| {
            data.numInputs = input.is_some().into();
            data.inputs = input.as_mut().map_or(ptr::null_mut(), ptr::from_mut);
        });
        assert_eq!((result, audio), (kResultOk, vec![vec![0.0; 64]; 2]));
    }
}

#[test]
fn a_block_with_no_output_still_brings_its_changes() {
    let vst3 = Vst3::new();
    let mut nulls = [ptr::null_mut(); 2];
    for (frames, mut output, mix) in [
        (0, None, 0.25),
        (64, None, 0.5),
        (64, Some(bus(&mut nulls)), 0.75),
    ] {
        let block = Block::default().lane("mix", [(0, mix)]);
        let result = block.play(
            &vst3.processor,
            &mut vec![vec![0.5; 64]; 2],
            0..frames,
            |data| {
                data.numOutputs = output.is_some().into();
                data.outputs = output.as_mut().map_or(ptr::null_mut(), ptr::from_mut);
            },
        );
        assert_eq!((result, vst3.get("mix")), (kResultOk, mix));
    }
}

#[test]
fn crossed_buffers_are_read_before_they_are_written() {
    let vst3 = Vst3::new();
    let mut audio = vec![vec![0.25; 3000], vec![0.5; 3000]];
    let mut crossed = [ptr::null_mut(); 2];
    // SAFETY: the block has both buses, of two channels each.
    Block::default().play(&vst3.processor, &mut audio, 0..3000, |data| unsafe {
        let channels = (*data.inputs).__field0.channelBuffers32;
        crossed = [*channels.add(1), *channels];
        *data.outputs = bus(&mut crossed);
    });
    assert_eq!(audio, [vec![0.5; 3000], vec![0.25; 3000]]);
}

#[test]
fn a_block_that_cannot_be_played_is_refused_or_silent() {
    let mut vst3 = Vst3::new();
    let mut audio = vec![vec![0.5; 64]; 2];
    let doubles = |data: &mut ProcessData| {
        data.symbolicSampleSize = SymbolicSampleSizes_::kSample64 as int32;
    };
    let result = Block::default().play(&vst3.processor, &mut audio, 0..32, doubles);
    assert_eq!(result, kInvalidArgument);
    vst3.restart(|inactive| Block::default().play(&inactive.processor, &mut audio, 0..64, |_| ()));
    assert_eq!(audio, [[0.0; 64]; 2]);
}

#[test]
fn odd_points_are_clamped_or_passed_over() {
    let mut vst3 = Vst3::new();
    let output = vst3.render_mono(&[0.5; 64], 64, |_| {
        Block::default()
            .lane("unknown", [(0, 0.5)])
            .lane("gain", [])
            .lane(
                "mix",
                [
                    (9, f64::NAN),
                    (30, 0.75),
                    (30, 0.5),
                    (5, 0.25),
                    (9999, -7.0),
                ],
            )
            .lane("order", [(3, f64::INFINITY), (4, 1e300)])
    });
    assert_eq!(output, [0.5; 64]);
    assert_eq!((vst3.get("mix"), vst3.get("order")), (0.0, 1.0));
}

#[test]
fn every_index_out_of_range_is_refused() {
    let vst3 = Vst3::new();
    let units = vst3.component.cast::<IUnitInfo>().unwrap();
    let check = |count: int32, get: &dyn Fn(int32) -> tresult| {
        assert!((0..count).all(|index| get(index) == kResultOk));
        for index in [int32::MIN, -1, count, count + 1, int32::MAX] {
            assert_ne!(get(index), kResultOk, "{index} of {count}");
        }
    };
    // SAFETY: each pointer is to a place for the answer, of which zeros are a valid one.
    unsafe {
        let (component, controller) = (&vst3.component, &vst3.controller);
        check(controller.getParameterCount(), &|index| {
            controller.getParameterInfo(index, &mut mem::zeroed())
        });
        check(units.getUnitCount(), &|index| {
            units.getUnitInfo(index, &mut mem::zeroed())
        });
        check(0, &|index| {
            units.getProgramListInfo(index, &mut mem::zeroed())
        });
        for (media, side, count) in [
            (0, 0, 1),
            (0, 1, 1),
            (1, 0, 1),
            (1, 1, 0),
            (2, 0, 0),
            (0, -1, 0),
        ] {
            assert_eq!(component.getBusCount(media, side), count);
            check(count, &|index| {
                component.getBusInfo(media, side, index, &mut mem::zeroed())
            });
            check(count, &|index| component.activateBus(media, side, index, 1));
        }
        check(1, &|index| {
            vst3.processor.getBusArrangement(1, index, &mut 0)
        });
        check(2, &|side| vst3.processor.getBusArrangement(side, 0, &mut 0));
        assert_ne!(controller.setParamNormalized(7, 0.5), kResultOk);
        assert_ne!(
            controller.getParamStringByValue(7, 0.5, &mut [0; 128]),
            kResultOk
        );
        assert_ne!(component.setState(ptr::null_mut()), kResultOk);
        assert_ne!(component.getState(ptr::null_mut()), kResultOk);
    }
}

#[test]
fn lists_are_flagged_and_no_number_upsets_a_conversion() {
    let vst3 = Vst3::new();
    let (controller, mut lists) = (&vst3.controller, Vec::new());
    // SAFETY: each pointer is to a place for the answer, of which zeros are a valid one.
    unsafe {
        for index in 0..controller.getParameterCount() {
            let mut info: ParameterInfo = mem::zeroed();
            controller.getParameterInfo(index, &mut info);
            if info.flags & ParameterInfo_::ParameterFlags_::kIsList != 0 {
                lists.push(info.id);
            }
            for odd in [-1e300, -1.0, 2.0, 1e300, f64::INFINITY] {
                assert_eq!(
                    controller.getParamStringByValue(info.id, odd, &mut [0; 128]),
                    kResultOk
                );
                assert!(controller.normalizedParamToPlain(info.id, odd).is_finite());
                assert!((0.0..=1.0).contains(&controller.plainParamToNormalized(info.id, odd)));
            }
            assert_ne!(controller.setParamNormalized(info.id, f64::NAN), kResultOk);
        }
        // Ardour stores Ratio's automation in these plain values, which are octaves.
        assert_eq!(
            controller.normalizedParamToPlain(numeric_id("ratio"), 1.0),
            3.0
        );
    }
    assert_eq!(lists, LISTS.map(numeric_id));
}

#[test]
fn the_tail_covers_the_longest_window_before_any_audio() {
    // SAFETY: the instance is active.
    let tail = unsafe { Vst3::new().processor.getTailSamples() };
    let mut lagging = crate::host(RATE, 1);
    lagging.set("ratio", 0.5).set("window", "30 s");
    lagging.render_mono(&[0.5; 64], &Script::new());
    assert!(lagging.tail_frames() > 30 * RATE as u32 && tail >= lagging.tail_frames());
}
