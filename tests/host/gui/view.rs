//! VST3's `IPlugView`.

use std::ptr;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IEditController, IEditControllerTrait, ViewType,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComWrapper};

use super::frame::{Frame, rect, set_scale, size_of_rect, size_of_view};
use super::{IMPOSSIBLE_SCALES, LIMITS, SIZES};
use crate::vst3::Vst3;

impl Vst3 {
    fn view_named(&self, name: FIDString) -> Option<ComPtr<IPlugView>> {
        let controller = self.component.cast::<IEditController>().unwrap();
        // SAFETY: each caller passes a name, and we own the view that comes back.
        unsafe { ComPtr::from_raw(controller.createView(name)) }
    }

    fn view(&self) -> ComPtr<IPlugView> {
        self.view_named(ViewType::kEditor)
            .expect("there is no editor")
    }

    /// Shows the editor in an X11 window while `work` runs.
    pub fn with_view<T>(&mut self, window: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        let view = self.view();
        let (frame, parent) = (framed(&view), ptr::without_provenance_mut(window as usize));
        // SAFETY: all objects are alive, and the calls come in the order that VST3 prescribes.
        unsafe {
            assert_eq!(
                view.attached(parent, kPlatformTypeX11EmbedWindowID),
                kResultOk
            );
            let result = work(self);
            frame.serve();
            view.removed();
            view.setFrame(ptr::null_mut());
            result
        }
    }
}

fn framed(view: &ComPtr<IPlugView>) -> ComWrapper<Frame> {
    let frame = ComWrapper::new(Frame::default());
    // SAFETY: both are alive.
    let result = unsafe { view.setFrame(frame.as_com_ref().unwrap().as_ptr()) };
    assert_eq!(result, kResultOk);
    frame
}

#[test]
fn a_scale_before_there_is_a_frame_shows_in_the_size() {
    let vst3 = Vst3::new();
    let view = vst3.view();
    for (scale, size) in SIZES {
        assert!(set_scale(&view, scale));
        assert_eq!(size_of_view(&view), size);
        assert!(
            IMPOSSIBLE_SCALES
                .iter()
                .all(|&scale| !set_scale(&view, scale))
        );
        assert_eq!(size_of_view(&view), size);
    }
}

#[test]
fn a_frame_is_asked_for_the_size_of_each_new_scale() {
    let vst3 = Vst3::new();
    let view = vst3.view();
    set_scale(&view, 1.0);
    let frame = framed(&view);
    for (scale, size) in SIZES {
        set_scale(&view, scale);
        assert_eq!(
            (frame.granted.take(), size_of_view(&view)),
            (Some(size), size)
        );
        set_scale(&view, scale);
        assert_eq!(frame.granted.take(), None, "the same scale again");
    }
}

#[test]
fn the_limits_follow_the_scale_and_the_size_is_kept_in_points() {
    let vst3 = Vst3::new();
    let view = vst3.view();
    set_scale(&view, 2.0);
    // SAFETY: the view is alive, and gets a rectangle.
    unsafe {
        for (asked, allowed) in LIMITS {
            let mut size = rect(asked);
            assert_eq!(view.checkSizeConstraint(&mut size), kResultTrue);
            assert_eq!(size_of_rect(&size), allowed);
        }
        assert_eq!(view.onSize(&mut rect((2400, 1500))), kResultOk);
        // A size under the limits is not kept.
        assert_eq!(view.onSize(&mut rect((1, 1))), kResultOk);
    }
    let second = vst3.view();
    set_scale(&second, 1.0);
    assert_eq!(size_of_view(&second), (1200, 750));
}

#[test]
fn a_view_refuses_what_it_cannot_do() {
    let vst3 = Vst3::new();
    assert!(vst3.view_named(c"meters".as_ptr()).is_none());
    let view = vst3.view();
    let before = size_of_view(&view);
    let (nothing, window) = (ptr::null_mut(), ptr::without_provenance_mut(1));
    // SAFETY: the view is alive, and must follow none of these pointers.
    let results = unsafe {
        [
            view.isPlatformTypeSupported(kPlatformTypeHWND),
            view.isPlatformTypeSupported(ptr::null()),
            view.attached(ptr::null_mut(), kPlatformTypeX11EmbedWindowID),
            view.attached(window, kPlatformTypeNSView),
            view.attached(window, ptr::null()),
            view.removed(),
            view.getSize(nothing),
            view.onSize(nothing),
            view.checkSizeConstraint(nothing),
            view.onSize(&mut rect((0, 0))),
            view.onSize(&mut rect((-5_i32 as u32, 70_000))),
            view.onWheel(1.0),
        ]
    };
    for (index, result) in results.into_iter().enumerate() {
        assert!(
            [kResultFalse, kInvalidArgument].contains(&result),
            "call {index}: {result}"
        );
    }
    assert_eq!(size_of_view(&view), before);
}

#[test]
fn a_view_with_no_window_leaves_every_key_to_the_host() {
    let vst3 = Vst3::new();
    let view = vst3.view();
    for code in (-1..256).chain([i16::MIN, i16::MAX]) {
        for (unit, modifiers) in [(0, 0), (32, 0), (0xd800, 1), (0xffff, -1)] {
            // SAFETY: the view is alive.
            unsafe {
                assert_eq!(view.onKeyDown(unit, code, modifiers), kResultFalse);
                assert_eq!(view.onKeyUp(unit, code, modifiers), kResultFalse);
            }
        }
    }
}

#[test]
fn a_view_leaves_nothing_in_the_hosts_run_loop() {
    let vst3 = Vst3::new();
    let view = vst3.view();
    let counts = |frames: &[&ComWrapper<Frame>]| -> Vec<usize> {
        frames
            .iter()
            .map(|frame| frame.handlers.borrow().len())
            .collect()
    };
    let (first, second) = (framed(&view), framed(&view));
    assert_eq!(counts(&[&first, &second]), [0, 1]);
    // SAFETY: the view is alive.
    unsafe { view.setFrame(ptr::null_mut()) };
    assert_eq!(counts(&[&second]), [0]);
    let third = framed(&view);
    drop(view);
    assert_eq!(counts(&[&third]), [0]);
}

#[test]
fn a_view_outlives_its_instance() {
    let view = Vst3::new().view();
    let frame = framed(&view);
    set_scale(&view, 1.0);
    set_scale(&view, 2.0);
    assert_eq!(frame.granted.get(), Some((2208, 1380)));
}
