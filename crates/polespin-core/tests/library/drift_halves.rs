//! The two halves of a `drift_queue`, called directly.

use std::time::{Duration, Instant};

use polespin_core::{DriftConfig, DriftStatus, Error, Filter, Quality, drift_queue};

const STEREO: DriftConfig = DriftConfig {
    input_hz: 48_000.0,
    output_hz: 48_000.0,
    channels: 2,
    latency: Duration::from_millis(20),
};

/// The halves run on two threads, which take turns so that the result is repeatable.
#[test]
fn a_step_crosses_threads_after_the_latency_without_allocating() {
    let (mut producer, mut consumer) =
        drift_queue(&Filter::preset(Quality::Standard), STEREO).unwrap();
    let (start, turn) = (Instant::now(), &std::sync::Barrier::new(2));
    let time = move |block: u32| start + block * Duration::from_millis(5);
    let mut output = vec![[0.0; 2]; 200 * 240];
    let allocations = std::thread::scope(|scope| {
        let recording = scope.spawn(move || {
            allocation_counter::measure(|| {
                for block in 0..200 {
                    let input = [if block > 100 { [1.0, -0.5] } else { [0.0; 2] }; 240];
                    producer.push(input.as_flattened(), time(block)).unwrap();
                    turn.wait();
                    turn.wait();
                }
            })
        });
        let playing = allocation_counter::measure(|| {
            for (block, output) in (0..).zip(output.chunks_mut(240)) {
                turn.wait();
                consumer
                    .pull(output.as_flattened_mut(), time(block))
                    .unwrap();
                turn.wait();
            }
        });
        playing.count_total + recording.join().unwrap().count_total
    });
    assert_eq!(allocations, 0);
    // The step came in at the time of block 100. The filter adds about four frames.
    let arrival = output.iter().position(|frame| frame[0] > 0.5).unwrap();
    assert!(arrival.abs_diff(100 * 240 + 960 + 4) <= 2, "{arrival}");
    let [left, right]: [f64; 2] = output[output.len() - 1];
    assert!((left - 1.0).abs() < 1e-5 && (right + 0.5).abs() < 1e-5);
}

#[test]
fn nonsense_is_refused() {
    let filter = Filter::preset(Quality::Paper);
    let error = |config| drift_queue::<f32>(&filter, config).unwrap_err();
    for latency in [Duration::ZERO, Duration::from_secs(11)] {
        assert_eq!(
            error(DriftConfig { latency, ..STEREO }),
            Error::Latency(latency)
        );
    }
    let absurd = DriftConfig {
        input_hz: 1e15,
        output_hz: 1e15,
        ..STEREO
    };
    assert_eq!(error(absurd), Error::Latency(STEREO.latency));
    assert_eq!(
        error(DriftConfig {
            input_hz: 0.0,
            ..STEREO
        }),
        Error::Rate(0.0)
    );
    assert_eq!(
        error(DriftConfig {
            channels: 0,
            ..STEREO
        }),
        Error::Channels(0)
    );
    let (mut producer, mut consumer) = drift_queue(&filter, STEREO).unwrap();
    let partial = Error::PartialFrame {
        samples: 3,
        channels: 2,
    };
    assert_eq!(producer.push(&[0.0; 3], Instant::now()), Err(partial));
    assert_eq!(consumer.pull(&mut [0.0; 3], Instant::now()), Err(partial));
}

#[test]
fn any_blocks_and_times_give_bounded_output_at_any_ratio() {
    let mut random = fastrand::Rng::with_seed(2);
    let filter = Filter::preset(Quality::Standard);
    for (input_hz, output_hz) in [(256e3, 1e3), (1e3, 256e3), (44_097.94, 48e3)] {
        let config = DriftConfig {
            input_hz,
            output_hz,
            ..STEREO
        };
        let (mut producer, mut consumer) = drift_queue(&filter, config).unwrap();
        let (start, mut played) = (Instant::now(), 0);
        for call in 0..2000 {
            // The times are out of order, and have little to do with the frames.
            let now = start + Duration::from_millis(4 * call + random.u64(0..30));
            let is_producer = random.bool();
            let hz = if is_producer { input_hz } else { output_hz };
            let mut block = vec![0.5_f32; 2 * random.usize(0..(0.02 * hz) as usize)];
            if is_producer {
                producer.push(&block, now).unwrap();
            } else {
                consumer.pull(&mut block, now).unwrap();
                assert!(block.iter().all(|sample| sample.abs() < 0.7));
                played += usize::from(consumer.status().playing);
            }
        }
        assert!(played > 100, "{played}");
    }
}

/// Runs both halves for 3 s at 48 kHz. Returns the status, and the frames pushed and heard.
fn run_with_blocks(latency: Duration, push: usize, pull: usize) -> (DriftStatus, usize, usize) {
    let config = DriftConfig { latency, ..STEREO };
    let (mut producer, mut consumer) =
        drift_queue(&Filter::preset(Quality::Standard), config).unwrap();
    let (input, mut output) = (vec![0.5_f32; 2 * push], vec![0.0; 2 * pull]);
    let (start, mut pushed, mut heard) = (Instant::now(), 0, 0);
    for frame in (0..144_000).step_by(64) {
        let now = start + Duration::from_secs_f64(frame as f64 / 48e3);
        if frame % push == 0 {
            producer.push(&input, now).unwrap();
            pushed += push;
        }
        if frame % pull == 0 {
            consumer.pull(&mut output, now).unwrap();
            heard += output.iter().filter(|&&sample| sample != 0.0).count() / 2;
        }
    }
    (consumer.status(), pushed, heard)
}

#[test]
fn blocks_too_long_for_the_latency_are_reported_and_every_loss_is_counted() {
    let latency = Duration::from_millis(25);
    for (push, pull) in [
        (4096, 4096),
        (4096, 256),
        (256, 4096),
        (2048, 64),
        (1024, 1024),
    ] {
        let (status, pushed, heard) = run_with_blocks(latency, push, pull);
        let case = format!("blocks of {push} and {pull}: {heard} of {pushed}, {status:?}");
        assert!(status.latency_too_short, "{case}");
        // The queue holds three latencies, and what is in it has not been lost.
        let missing = pushed.saturating_sub(heard + status.dropped_frames as usize);
        assert!(missing <= 3600 + pushed / 100, "{case}");
        if heard + 3600 < pushed {
            assert!(status.underruns + status.overruns > 0, "{case}");
        }

        let (status, pushed, heard) = run_with_blocks(status.min_latency, push, pull);
        assert!(
            !status.latency_too_short && heard > pushed * 9 / 10,
            "{status:?}"
        );
        assert_eq!((status.underruns, status.overruns), (0, 0), "{case}");
    }
}
