//! Borrows the keyboard's focus from the host, and gives it back.

use std::sync::Mutex;

use x11rb::CURRENT_TIME;
use x11rb::protocol::xproto::{ConnectionExt, EventMask, InputFocus, Window};
use x11rb::rust_connection::RustConnection;

use super::Result;
use crate::lock;

#[derive(Clone, Copy)]
struct Loan {
    borrower: Window,
    lender: Window,
    revert_to: InputFocus,
}

/// There is one focus for all editors. One that takes it from another takes the loan over.
static LOAN: Mutex<Option<Loan>> = Mutex::new(None);

pub fn has_focus(x11: &RustConnection, window: Window) -> Result<bool> {
    Ok(x11.get_input_focus()?.reply()?.focus == window)
}

pub fn borrow(x11: &RustConnection, window: Window) -> Result<()> {
    let now = x11.get_input_focus()?.reply()?;
    if now.focus == window {
        return Ok(());
    }
    let mut loan = lock(&LOAN);
    let earlier = loan.filter(|loan| loan.borrower == now.focus);
    let (lender, revert_to) = earlier.map_or((now.focus, now.revert_to), |earlier| {
        (earlier.lender, earlier.revert_to)
    });
    x11.set_input_focus(InputFocus::PARENT, window, CURRENT_TIME)?
        .check()?;
    *loan = Some(Loan {
        borrower: window,
        lender,
        revert_to,
    });
    Ok(())
}

/// Leaves the focus alone if the user has taken it elsewhere.
pub fn give_back(x11: &RustConnection, window: Window) -> Result<()> {
    let Some(loan) = lock(&LOAN).take_if(|loan| loan.borrower == window) else {
        return Ok(());
    };
    if has_focus(x11, window)? {
        let returned = x11.set_input_focus(loan.revert_to, loan.lender, CURRENT_TIME)?;
        if returned.check().is_err() {
            let parent = x11.query_tree(window)?.reply()?.parent;
            x11.set_input_focus(InputFocus::PARENT, parent, CURRENT_TIME)?
                .check()?;
        }
    }
    Ok(())
}

/// A window, its parent and so on, without the root.
pub fn lineage(x11: &RustConnection, mut window: Window) -> Result<Vec<Window>> {
    let mut lineage = Vec::new();
    loop {
        let tree = x11.query_tree(window)?.reply()?;
        if window == tree.root {
            return Ok(lineage);
        }
        lineage.push(window);
        window = tree.parent;
    }
}

/// The window that would have got a key if the editor had neither listened nor taken the focus,
/// and the mask with which to send it there.
pub fn host_window(x11: &RustConnection, window: Window) -> Result<Option<(Window, EventMask)>> {
    let focus = x11.get_input_focus()?.reply()?.focus;
    let loan = lock(&LOAN).filter(|loan| loan.borrower == focus);
    let focus = loan.map_or(focus, |loan| loan.lender);

    let ours = lineage(x11, window)?;
    // Toolkits often keep the focus in a small window beside ours. It may also be in none.
    let candidates = match lineage(x11, focus) {
        Ok(theirs) if !theirs.is_empty() && !ours.contains(&focus) => theirs,
        _ => ours.into_iter().skip(1).collect(),
    };
    let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
    for &candidate in &candidates {
        let attributes = x11.get_window_attributes(candidate)?.reply()?;
        if attributes.all_event_masks.intersects(keys) {
            return Ok(Some((candidate, keys)));
        }
        if candidate == focus {
            break;
        }
    }
    // A host that listens through the input extension has no mask. This reaches the window's maker.
    let nearest = candidates.iter().find(|&&candidate| candidate == focus);
    Ok((nearest.or(candidates.first())).map(|&window| (window, EventMask::NO_EVENT)))
}
