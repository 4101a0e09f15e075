//! Saving, listing and loading in a temporary folder.

use super::*;

fn preset(name: &str, values: &str) -> Preset {
    let text = format!("polespin_preset = 2\n{values}\nend");
    Preset {
        name: name.to_owned(),
        ..Preset::parse(&text).unwrap()
    }
}

fn files(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect()
}

/// What loading a file with these bytes gives.
fn load(bytes: &[u8]) -> Result<Preset, String> {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("Mine.polespin"), bytes).unwrap();
    Folder(home.path().into()).list()[0].load()
}

#[test]
fn any_name_is_one_file_in_the_folder_and_comes_back() {
    let names = [
        "Warm",
        "../up",
        "..",
        "/root",
        r"C:\x",
        r"..\..\up",
        "33/45",
        "100%",
        "%2F",
        "a?*\"<>|",
        ".hidden",
        "dot.",
        "nul",
        "CON",
        "a:b",
        "x.",
        "COM1.x",
        "tab\there",
        "Ünï 音",
    ];
    for name in names {
        let home = tempfile::tempdir().unwrap();
        let folder = Folder(home.path().join("a").join("b"));
        let saved = preset(name, "ratio = 0.5");
        folder.save(&saved).unwrap();

        assert_eq!(files(home.path()), [home.path().join("a")], "{name}");
        assert_eq!(
            files(&home.path().join("a")),
            std::slice::from_ref(&folder.0),
            "{name}"
        );
        let [path] = &files(&folder.0)[..] else {
            panic!("{name} is not one file")
        };
        let file_name = path.file_name().unwrap().to_str().unwrap();
        assert!(!file_name.contains(|c: char| c.is_control() || r#"\:*?"<>|"#.contains(c)));
        assert!(
            !["nul.", "COM1.", "CON."]
                .iter()
                .any(|device| file_name.starts_with(device))
        );
        assert_eq!(folder.list()[0].load(), Ok(saved));
        assert!(folder.holds(name));
    }
}

#[test]
fn empty_and_endless_names_are_refused() {
    let home = tempfile::tempdir().unwrap();
    let folder = Folder(home.path().into());
    assert_eq!(
        folder.save(&preset("  ", "")),
        Err("A preset needs a name.".into())
    );
    let long = preset(&"音".repeat(90), "");
    assert_eq!(folder.save(&long), Err("That name is too long.".into()));
    assert!(files(home.path()).is_empty());
}

#[cfg(unix)]
#[test]
fn saving_swaps_the_file_and_never_writes_into_it() {
    let home = tempfile::tempdir().unwrap();
    let folder = Folder(home.path().into());
    let (old, new) = (preset("Mine", "ratio = 2"), preset("Mine", "ratio = 4"));
    folder.save(&old).unwrap();
    let reader = File::open(&files(home.path())[0]).unwrap();
    folder.save(&new).unwrap();
    assert_eq!(io::read_to_string(reader).unwrap(), old.to_text());
    assert_eq!(folder.list()[0].load(), Ok(new));
    assert_eq!(files(home.path()).len(), 1);
}

#[test]
fn a_failed_save_says_so_and_leaves_nothing_behind() {
    let home = tempfile::tempdir().unwrap();
    let obstacle = home.path().join("Mine.polespin");
    fs::create_dir(&obstacle).unwrap();
    let message = Folder(home.path().into())
        .save(&preset("Mine", ""))
        .unwrap_err();
    assert!(message.starts_with("Could not save in"), "{message}");
    assert_eq!(files(home.path()), [obstacle]);
}

#[test]
fn files_saved_by_other_editors_load() {
    let expected = preset("Mine", "ratio = 0.5\nbits = 12");
    let text = format!("\u{feff}{}", expected.to_text().replace('\n', "\r\n"));
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [text.as_bytes(), &little, &big] {
        assert_eq!(load(bytes), Ok(expected.clone()));
    }
}

#[test]
fn damaged_files_are_named_with_their_fault() {
    let text = preset("Mine", "").to_text();
    for (bytes, fault) in [
        (&b""[..], "not a Polespin preset"),
        (b"\x89PNG\0\xff", "not a Polespin preset"),
        (&text.as_bytes()[..text.len() - 4], "cut short"),
        (text.repeat(2000).as_bytes(), "too large"),
    ] {
        let message = load(bytes).unwrap_err();
        assert!(
            message.contains("\"Mine\"") && message.contains(fault),
            "{message}"
        );
    }
}

#[test]
fn the_longest_preset_comes_back() {
    let digits = "1.2345678901234567e-100";
    let points = format!("{digits} {digits} bend -{digits};").repeat(256);
    let lines = (1..=12).map(|slot| format!("pattern_{slot} = 1/16 D: {points}\n"));
    let saved = preset("Mine", &lines.collect::<String>());
    let text = format!("\u{feff}{}", saved.to_text());
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(load(&bytes), Ok(saved));
}

#[test]
fn only_presets_are_listed_in_the_order_of_their_names() {
    let home = tempfile::tempdir().unwrap();
    for file in [
        "b.polespin",
        "C 50% wet.POLESPIN",
        "A.polespin",
        "._A.polespin",
        "notes.txt",
    ] {
        fs::write(home.path().join(file), "").unwrap();
    }
    let names = Folder(home.path().into())
        .list()
        .into_iter()
        .map(|stored| stored.name);
    assert_eq!(names.collect::<Vec<_>>(), ["A", "b", "C 50% wet"]);
    assert!(Folder(home.path().join("absent")).list().is_empty());
}
