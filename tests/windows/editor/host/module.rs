//! The plugin's DLL, with two of its imports replaced so that its frames and threads can be seen.

use std::ffi::{CStr, c_void};
use std::fs;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::{AsRawHandle, BorrowedHandle, OwnedHandle};
use std::path::Path;
use std::sync::Mutex;

use object::pe::IMAGE_DIRECTORY_ENTRY_IAT;
use object::read::pe::PeFile64;
use windows_sys::Win32::Foundation::{FreeLibrary, HANDLE, HMODULE, WAIT_OBJECT_0};
use windows_sys::Win32::Security::SECURITY_ATTRIBUTES;
use windows_sys::Win32::System::LibraryLoader::*;
use windows_sys::Win32::System::Memory::{PAGE_READWRITE, VirtualProtect};
use windows_sys::Win32::System::Threading::*;

use super::frame;

/// The threads that the plugin has started.
static THREADS: Mutex<Vec<OwnedHandle>> = Mutex::new(Vec::new());

unsafe extern "system" fn create_and_note_thread(
    security: *const SECURITY_ATTRIBUTES,
    stack_bytes: usize,
    start: LPTHREAD_START_ROUTINE,
    argument: *const c_void,
    flags: THREAD_CREATION_FLAGS,
    id: *mut u32,
) -> HANDLE {
    // SAFETY: the plugin's own arguments are passed on, and it cannot close the handle before
    // this returns.
    unsafe {
        let thread = CreateThread(security, stack_bytes, start, argument, flags, id);
        let ours = BorrowedHandle::borrow_raw(thread).try_clone_to_owned();
        THREADS.lock().unwrap().extend(ours);
        thread
    }
}

pub struct Module {
    handle: HMODULE,
    path: Vec<u16>,
}

fn address(module: HMODULE, name: &CStr) -> *const () {
    // SAFETY: the name ends in NUL, and a bad handle only makes the call fail.
    let found = unsafe { GetProcAddress(module, name.as_ptr().cast()) };
    found.unwrap_or_else(|| panic!("there is no {name:?}")) as *const ()
}

impl Module {
    pub fn load(file: &Path) -> Self {
        let path: Vec<u16> = file.as_os_str().encode_wide().chain([0]).collect();
        // SAFETY: the path ends in NUL, and names our own plugin.
        let handle = unsafe { LoadLibraryW(path.as_ptr()) };
        assert!(!handle.is_null(), "cannot load {}", file.display());

        let bytes = fs::read(file).unwrap();
        let headers = PeFile64::parse(&bytes[..]).unwrap();
        let imports = headers.data_directory(IMAGE_DIRECTORY_ENTRY_IAT).unwrap();
        let (offset, size) = imports.address_range();
        let replace = |library: &CStr, name: &CStr, ours: *const ()| {
            // SAFETY: the headers place a table of function pointers there, no code of the plugin
            // is running, and our functions have the signatures of those that they replace.
            let replaced = unsafe {
                let real = address(GetModuleHandleA(library.as_ptr().cast()), name);
                let table = handle.byte_add(offset as usize);
                VirtualProtect(table, size as usize, PAGE_READWRITE, &mut 0);
                let slots = size as usize / size_of::<usize>();
                let slots = std::slice::from_raw_parts_mut(table.cast::<*const ()>(), slots);
                let matching = slots.iter_mut().filter(|slot| **slot == real);
                matching.fold(0, |count, slot| {
                    *slot = ours;
                    count + 1
                })
            };
            assert!(replaced > 0, "the plugin does not import {name:?}");
        };
        replace(c"gdi32", c"SwapBuffers", frame::keep_and_swap as _);
        replace(c"kernel32", c"CreateThread", create_and_note_thread as _);
        Self { handle, path }
    }

    pub fn export(&self, name: &CStr) -> *const () {
        address(self.handle, name)
    }

    /// A thread that is still running when its code is unloaded would end the host.
    pub fn unload(self) {
        let threads = std::mem::take(&mut *THREADS.lock().unwrap());
        assert!(!threads.is_empty(), "the worker's thread went unnoticed");
        // SAFETY: the handles are open, and nothing of the plugin's is used from here on.
        unsafe {
            for thread in threads {
                let state = WaitForSingleObject(thread.as_raw_handle(), 0);
                assert_eq!(state, WAIT_OBJECT_0, "a thread outlives the last instance");
            }
            FreeLibrary(self.handle);
            let left = GetModuleHandleW(self.path.as_ptr());
            assert!(left.is_null(), "the DLL stays loaded");
        }
    }
}
