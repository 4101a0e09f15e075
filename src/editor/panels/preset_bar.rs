//! The preset's name, its menu, the arrows that step through it, and saving.

use egui::{Align2, Button, Key, Popup, PopupCloseBehavior, Rect, RectAlign, Response, Role};
use egui::{RichText, ScrollArea, TextEdit, Ui, Vec2, WidgetInfo, vec2};

use crate::editor::edits::Edits;
use crate::editor::layout::columns;
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::lock;
use crate::params::PolespinParams;
use crate::presets::user::{Folder, Stored};
use crate::presets::{Preset, factory};

/// What the window has room for under the menu's headings. A longer list scrolls.
const LIST_HEIGHT: f32 = 520.0;

/// A line of the menu.
#[derive(Clone, PartialEq)]
enum Item {
    Factory(&'static Preset),
    User(Stored),
}

impl Item {
    fn name(&self) -> &str {
        match self {
            Self::Factory(preset) => &preset.name,
            Self::User(stored) => &stored.name,
        }
    }

    fn load(&self) -> Result<Preset, String> {
        match self {
            Self::Factory(preset) => Ok((*preset).clone()),
            Self::User(stored) => stored.load(),
        }
    }
}

pub struct PresetBar {
    folder: Option<Folder>,
    items: Vec<Item>,
    /// The item last chosen, even if it was damaged, so that the arrows can get past it.
    cursor: Option<Item>,
    loaded: Option<Preset>,
    /// The name being typed, while the save box is open.
    new_name: Option<String>,
    message: Option<String>,
}

impl PresetBar {
    /// Starts on the preset that has the parameters' values, if there is one.
    pub fn new(folder: Option<Folder>, params: &PolespinParams) -> Self {
        let mut bar = Self {
            folder,
            items: Vec::new(),
            cursor: None,
            loaded: None,
            new_name: None,
            message: None,
        };
        bar.read_folder();
        let matching = bar.items.iter().find_map(|item| {
            let preset = item.load().ok().filter(|preset| preset.matches(params))?;
            Some((item.clone(), preset))
        });
        (bar.cursor, bar.loaded) = matching.unzip();
        bar
    }

    pub fn show(&mut self, surface: &mut Surface, rect: Rect, params: &PolespinParams) {
        let [back, title, next, save] = columns(rect, [26.0, 260.0, 26.0, 52.0], 4.0);
        for (rect, name, step) in [(back, "Previous preset", -1), (next, "Next preset", 1)] {
            let info = WidgetInfo::labeled(Role::Button, true, name);
            let response = surface.plate(rect, info, "Steps through the presets.");
            surface.chevron(rect, Vec2::X * step as f32);
            if response.clicked() {
                self.step(step, surface.edits, params);
            }
        }

        let menu = self.show_title(surface, title, params);
        if menu.clicked() {
            self.read_folder();
        }
        let chosen = Popup::menu(&menu)
            .align(RectAlign::BOTTOM)
            .gap(4.0 * surface.unit)
            .show(|ui| self.menu(ui, surface.unit));
        if let Some(item) = chosen.and_then(|response| response.inner) {
            self.load(item, surface.edits, params);
        }

        let hint = "Saves the current settings as a preset of your own.";
        let save = surface.button(save, Role::Button, "Save", false, hint);
        self.show_save_box(&save, surface.unit, params);
        self.show_message(&menu, surface.unit, params);
    }

    fn show_title(&self, surface: &Surface, rect: Rect, params: &PolespinParams) -> Response {
        let (name, mark) = match &self.loaded {
            Some(preset) if preset.matches(params) => (preset.name.as_str(), ""),
            Some(preset) => (preset.name.as_str(), " *"),
            None => ("No preset", ""),
        };
        let about = self.loaded.as_ref().map(|preset| preset.about.as_str());
        let hint = about
            .filter(|about| !about.is_empty())
            .unwrap_or("Chooses a preset.");
        let info = WidgetInfo {
            current_text_value: Some(format!("{name}{mark}")),
            ..WidgetInfo::labeled(Role::ComboBox, true, "Preset")
        };
        let response = surface.plate(rect, info, hint);
        let mut title = format!("{name}{mark}");
        let mut kept = name.chars().count();
        while kept > 0 && surface.text_width(&title, 12.0) > rect.width() - 48.0 {
            kept -= 1;
            title = format!("{}…{mark}", name.chars().take(kept).collect::<String>());
        }
        surface.text(
            rect.center(),
            Align2::CENTER_CENTER,
            &title,
            12.0,
            theme::TEXT,
        );
        surface.chevron(rect.with_min_x(rect.right() - 24.0), Vec2::DOWN);
        response
    }

    /// Returns the item that was clicked.
    fn menu(&self, ui: &mut Ui, unit: f32) -> Option<Item> {
        let (built_in, own) = self.items.split_at(factory().len());
        let (first, second) = built_in.split_at(built_in.len().div_ceil(2));
        let mut chosen = None;
        ui.set_width(520.0 * unit);
        ui.columns_const(|columns: &mut [Ui; 3]| {
            let lists = [("FACTORY", first), (" ", second), ("YOURS", own)];
            for (ui, (heading, items)) in columns.iter_mut().zip(lists) {
                ui.spacing_mut().item_spacing.y = 2.0 * unit;
                ui.label(
                    RichText::new(heading)
                        .color(theme::FAINT)
                        .size(theme::SMALL * unit),
                );
                ScrollArea::vertical()
                    .id_salt(heading)
                    // Or the list would be cut at the height that egui guesses for a new popup.
                    .min_scrolled_height(LIST_HEIGHT * unit)
                    .max_height(LIST_HEIGHT * unit)
                    .show(ui, |ui| {
                        for item in items {
                            let selected = self.cursor.as_ref() == Some(item);
                            let response =
                                ui.add(Button::selectable(selected, item.name()).truncate());
                            if response.clicked() {
                                chosen = Some(item.clone());
                            }
                            if let Item::Factory(preset) = item {
                                response.on_hover_text(&preset.about);
                            }
                        }
                    });
                if items.is_empty() {
                    ui.colored_label(theme::LABEL, "None saved yet");
                }
            }
        });
        chosen
    }

    fn show_save_box(&mut self, button: &Response, unit: f32, params: &PolespinParams) {
        if button.clicked() {
            self.message = None;
            self.new_name = Some(match &self.cursor {
                Some(Item::User(stored)) => stored.name.clone(),
                _ => String::new(),
            });
        }
        let Some(mut name) = self.new_name.take() else {
            return;
        };
        let mut open = true;
        let popup = Popup::from_response(button)
            .open_bool(&mut open)
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
            .align(RectAlign::BOTTOM_END)
            .gap(4.0 * unit);
        let confirmed = popup.show(|ui| self.save_box(ui, &mut name, unit));
        if confirmed.is_some_and(|response| response.inner) {
            self.message = self.save(name.trim(), params).err();
        } else if open {
            self.new_name = Some(name);
        }
    }

    /// Returns whether the name was confirmed.
    fn save_box(&self, ui: &mut Ui, name: &mut String, unit: f32) -> bool {
        ui.set_width(360.0 * unit);
        let entered = ui.input(|input| input.key_pressed(Key::Enter));
        let row = ui.horizontal(|ui| {
            let field = TextEdit::singleline(name).hint_text("Name").char_limit(60);
            let field = field
                .desired_width(270.0 * unit)
                .margin(vec2(6.0, 3.0) * unit);
            let field = ui.add(field).accessible_name("Preset name");
            if ui.memory(|memory| memory.focused().is_none_or(|id| id != field.id)) && !entered {
                field.request_focus();
            }
            let taken = self
                .folder
                .as_ref()
                .is_some_and(|folder| folder.holds(name));
            ui.button(if taken { "Replace" } else { "Save new" })
                .clicked()
        });
        if let Some(folder) = &self.folder {
            let place = RichText::new(format!("In {}", folder.0.display()));
            ui.label(place.color(theme::FAINT).size(theme::SMALL * unit));
        }
        row.inner || entered
    }

    fn show_message(&mut self, under: &Response, unit: f32, params: &PolespinParams) {
        let state_fault = lock(&params.state_fault).clone();
        let Some(message) = self.message.as_ref().or(state_fault.as_ref()) else {
            return;
        };
        let popup = Popup::from_response(under).id(under.id.with("message"));
        let dismissed = popup.align(RectAlign::BOTTOM).gap(4.0 * unit).show(|ui| {
            ui.set_width(420.0 * unit);
            ui.colored_label(theme::WARNING, message);
            ui.button("OK").clicked()
        });
        let is_read = dismissed.is_some_and(|response| response.inner) || under.clicked();
        if is_read && self.message.take().is_none() {
            *lock(&params.state_fault) = None;
        }
    }

    fn read_folder(&mut self) {
        let own = self.folder.iter().flat_map(Folder::list).map(Item::User);
        self.items = factory().iter().map(Item::Factory).chain(own).collect();
    }

    fn step(&mut self, by: isize, edits: &mut Edits, params: &PolespinParams) {
        self.read_folder();
        let at = self
            .items
            .iter()
            .position(|item| Some(item) == self.cursor.as_ref());
        let index = at.map_or(by.min(0), |at| at as isize + by);
        let index = index.rem_euclid(self.items.len() as isize) as usize;
        self.load(self.items[index].clone(), edits, params);
    }

    fn load(&mut self, item: Item, edits: &mut Edits, params: &PolespinParams) {
        match item.load() {
            Ok(preset) => {
                preset.load_patterns(params);
                for (entry, position) in preset.values(params) {
                    if entry.control.normalized() != position {
                        edits.set(entry.control, position);
                    }
                }
                (self.loaded, self.message) = (Some(preset), None);
            }
            Err(message) => self.message = Some(message),
        }
        self.cursor = Some(item);
    }

    fn save(&mut self, name: &str, params: &PolespinParams) -> Result<(), String> {
        let preset = Preset::capture(name, params);
        self.folder
            .as_ref()
            .ok_or("There is no home folder to save in.")?
            .save(&preset)?;
        self.read_folder();
        self.cursor = self.items.iter().rfind(|item| item.name() == name).cloned();
        self.loaded = Some(preset);
        Ok(())
    }
}
