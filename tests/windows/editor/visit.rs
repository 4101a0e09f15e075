//! What is done with each format, from loading the DLL to unloading it.

use std::path::Path;
use std::time::Instant;

use crate::host::{Clap, Module, Plugin, Size, Vst3, Window};
use crate::user::{User, place};

const RESIZED: Size = (1248, 780);

pub fn both_formats(bundles: &Path, dpi: u32) {
    let window = Window::new();
    assert_eq!(window.dpi(), dpi, "the screen's DPI");
    let clap = bundles.join("Polespin.clap");
    let vst3 = bundles.join(r"Polespin.vst3\Contents\x86_64-win\Polespin.vst3");
    visit("CLAP", &clap, window, |_| Clap::new(&clap), work);
    visit("VST3", &vst3, window, Vst3::new, work);
    // Whatever the first visit left in the system is in the way of this one.
    visit("CLAP again", &clap, window, |_| Clap::new(&clap), look);
}

fn visit<P: Plugin>(
    name: &str,
    path: &Path,
    window: Window,
    create: impl FnOnce(&Module) -> P,
    action: fn(&mut User),
) {
    let (started, dpi) = (Instant::now(), window.dpi());
    let module = Module::load(path);
    let mut plugin = create(&module);
    let picture = format!("{name} at {dpi} DPI.ppm").into();
    action(&mut User::new(&mut plugin, window, picture));
    drop(plugin);
    module.unload();
    // A hook, timer or window that outlived its code ends the process here.
    User::fidget(window);
    println!("  {name} at {dpi} DPI: {:.0?}", started.elapsed());
}

fn look(user: &mut User) {
    user.open(place("DEFAULT"));
    user.close();
}

fn work(user: &mut User) {
    user.open(place("DEFAULT"));
    user.click_stop();
    user.wait_for_value("stop", "On");
    user.expect_space_to_reach_the_host();

    let spaces = user.window.spaces();
    user.type_ratio("-12 st");
    user.wait_for_value("ratio", "0.5x");
    assert_eq!(user.window.spaces(), spaces, "the host got a typed space");
    user.expect_space_to_reach_the_host();

    user.resize_from_host((100, 100), place("SMALLEST"));
    user.drag_corner_to(RESIZED);
    user.take_picture();
    user.close();

    user.open(RESIZED);
    user.wait_for_stop();
    user.type_ratio("3");
    user.wait_for_value("ratio", "3x");
    user.close();
}
