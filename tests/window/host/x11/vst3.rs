//! A VST3 instance that plays nothing.

use std::cell::Cell;
use std::ffi::{CString, c_void};
use std::sync::Mutex;
use std::thread::{self, ThreadId};
use std::{env, mem, ptr};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper, Interface};
use polespin_host::numeric_id;

use super::frame::{self, Frame};
use super::{Plugin, Result, Size, function};

/// Notes a word for each step of a gesture.
struct Handler {
    main_thread: ThreadId,
    gestures: Mutex<Vec<&'static str>>,
    is_dirty: Cell<bool>,
}

impl Handler {
    fn note(&self, word: &'static str) -> tresult {
        assert_eq!(
            thread::current().id(),
            self.main_thread,
            "{word} came on another thread"
        );
        self.gestures.lock().unwrap().push(word);
        kResultOk
    }
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.note("begin")
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        self.note("set")
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.note("end")
    }

    unsafe fn restartComponent(&self, _: int32) -> tresult {
        self.note("restart")
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        assert_eq!(thread::current().id(), self.main_thread);
        self.is_dirty.set(true);
        kResultOk
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    controller: ComPtr<IEditController>,
    frame: ComWrapper<Frame>,
    handler: ComWrapper<Handler>,
}

impl Vst3 {
    pub fn new(bundle: &str) -> Result<Self> {
        let file = format!("{bundle}/Contents/{}-linux/Polespin.so", env::consts::ARCH);
        let handler = ComWrapper::new(Handler {
            main_thread: thread::current().id(),
            gestures: Mutex::default(),
            is_dirty: Cell::new(false),
        });
        // SAFETY: whoever runs this names our own plugin, and the calls are as VST3 prescribes.
        unsafe {
            type GetFactory = extern "system" fn() -> *mut IPluginFactory;
            let get_factory: GetFactory = function(&CString::new(file)?, c"GetPluginFactory");
            let factory = ComPtr::from_raw(get_factory()).ok_or("no factory")?;
            let (mut class, mut instance) = (mem::zeroed(), ptr::null_mut::<c_void>());
            factory.getClassInfo(0, &mut class);
            let interface = IEditController::IID;
            factory.createInstance(class.cid.as_ptr(), interface.as_ptr().cast(), &mut instance);
            let controller = ComPtr::<IEditController>::from_raw(instance.cast());
            let controller = controller.ok_or("no instance")?;
            controller.initialize(ptr::null_mut());
            controller.setComponentHandler(handler.as_com_ref().ok_or("no handler")?.as_ptr());
            Ok(Self {
                view: None,
                controller,
                frame: ComWrapper::new(Frame::default()),
                handler,
            })
        }
    }

    fn view(&self) -> &ComPtr<IPlugView> {
        self.view.as_ref().expect("there is no editor")
    }
}

impl Plugin for Vst3 {
    fn create_editor(&mut self) -> bool {
        // SAFETY: we own the view that comes back.
        self.view = unsafe { ComPtr::from_raw(self.controller.createView(ViewType::kEditor)) };
        self.view.is_some()
    }

    fn attach(&mut self, window: u32) -> Result<()> {
        let parent = ptr::without_provenance_mut(window as usize);
        // SAFETY: the session keeps the window until the view is removed, or means not to.
        let result = unsafe {
            self.view()
                .setFrame(self.frame.as_com_ref().ok_or("no frame")?.as_ptr());
            self.view().attached(parent, kPlatformTypeX11EmbedWindowID)
        };
        (result == kResultOk)
            .then_some(())
            .ok_or("the view did not attach".into())
    }

    fn destroy_editor(&mut self) {
        // SAFETY: the view is alive.
        unsafe {
            self.view().removed();
            self.view().setFrame(ptr::null_mut());
        }
        self.view = None;
    }

    fn set_scale(&mut self, scale: f64) {
        assert!(
            frame::set_scale(self.view(), scale as f32),
            "the scale is refused"
        );
    }

    fn size(&mut self) -> Size {
        frame::size_of_view(self.view())
    }

    fn resize(&mut self, size: Size) -> Size {
        let mut rect = frame::rect(size);
        // SAFETY: the view is alive, and gets a rectangle.
        unsafe {
            assert_eq!(self.view().checkSizeConstraint(&mut rect), kResultTrue);
            assert_eq!(self.view().onSize(&mut rect), kResultOk);
        }
        frame::size_of_rect(&rect)
    }

    fn serve(&mut self) -> Option<Size> {
        self.frame.serve();
        self.frame.granted.take()
    }

    fn obey(&mut self, words: &[&str]) -> Result<String> {
        match *words {
            ["get", id] => {
                let (id, mut text) = (numeric_id(id), [0; 128]);
                // SAFETY: the controller is alive, and gets a place for the text.
                unsafe {
                    let position = self.controller.getParamNormalized(id);
                    self.controller
                        .getParamStringByValue(id, position, &mut text);
                }
                Ok(String::from_utf16_lossy(&text)
                    .trim_end_matches('\0')
                    .to_owned())
            }
            ["gestures"] => Ok(mem::take(&mut *self.handler.gestures.lock().unwrap()).join(" ")),
            ["dirty"] => Ok(self.handler.is_dirty.take().to_string()),
            ["refuse", refuses] => {
                self.frame.refuses.set(refuses.parse()?);
                Ok("done".to_owned())
            }
            // A key's UTF-16 unit, virtual code and modifiers. The answer is who takes it.
            ["offer", unit, code, held] => {
                let (unit, code, held) = (unit.parse()?, code.parse()?, held.parse()?);
                // SAFETY: the view is alive.
                let (down, up) = unsafe {
                    let view = self.view();
                    (
                        view.onKeyDown(unit, code, held),
                        view.onKeyUp(unit, code, held),
                    )
                };
                assert_eq!(down, up, "a key's release goes where its press went");
                Ok(if down == kResultTrue {
                    "editor"
                } else {
                    "host"
                }
                .to_owned())
            }
            _ => Err(format!("unknown command: {words:?}").into()),
        }
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        // SAFETY: the controller is alive.
        unsafe { self.controller.terminate() };
    }
}
