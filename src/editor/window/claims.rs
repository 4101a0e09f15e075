//! How what is drawn says which keys it is using. All others are the host's.

use egui::{Context, Id, Key};

/// The keys that the widgets of one frame would act on.
#[derive(Clone, Default)]
pub(super) struct Claims {
    pub keys: Vec<Key>,
    pub characters: String,
    /// With Ctrl held, or Cmd on macOS.
    pub shortcuts: Vec<Key>,
    /// Whether a widget has the focus.
    pub focused: bool,
    /// Whether that widget is a text field.
    pub typing: bool,
    /// Whether Tab leads into the editor, though the host has the keyboard's focus.
    #[cfg_attr(
        target_os = "macos",
        expect(dead_code, reason = "no focus is moved there")
    )]
    pub entry_by_tab: bool,
}

/// Keeps keys that type nothing, such as the arrows, from the host until the next frame.
pub(in crate::editor) fn claim_keys(context: &Context, keys: &[Key]) {
    add(context, |claims| claims.keys.extend(keys));
}

/// Keeps the keys that type these characters from the host until the next frame.
pub(in crate::editor) fn claim_characters(context: &Context, characters: &str) {
    add(context, |claims| claims.characters.push_str(characters));
}

/// Keeps these keys from the host until the next frame, if they come with Ctrl, or Cmd on macOS.
/// Shift makes no difference.
pub(in crate::editor) fn claim_shortcuts(context: &Context, keys: &[Key]) {
    add(context, |claims| claims.shortcuts.extend(keys));
}

fn add(context: &Context, change: impl FnOnce(&mut Claims)) {
    context.data_mut(|data| change(data.get_temp_mut_or_default(Id::NULL)));
}

impl Claims {
    /// Takes the claims of the frame that has just been laid out.
    pub fn collect(context: &Context, entry_by_tab: bool) -> Self {
        let claimed = context.data_mut(|data| data.remove_temp::<Self>(Id::NULL));
        Self {
            focused: context.memory(|memory| memory.focused().is_some()),
            typing: context.text_edit_focused(),
            entry_by_tab,
            ..claimed.unwrap_or_default()
        }
    }
}
