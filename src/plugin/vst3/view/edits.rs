//! The editor's gestures, as calls to a VST3 host's component handler.

use std::sync::Arc;

use nice_plug::prelude::{ParamPtr, PluginApi};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::IComponentHandlerTrait;

use crate::editor::window::{Edit, EditSink};
use crate::plugin::shared::Shared;
use crate::plugin::vst3::echoes::Echoes;
use crate::plugin::vst3::instance::Instance;
use crate::plugin::vst3::notices::Notices;

/// It holds its parts alive, since a host may release the instance before its view.
pub struct Sink {
    shared: Arc<Shared>,
    notices: Arc<Notices>,
    echoes: Arc<Echoes>,
}

impl Sink {
    pub(super) fn of(instance: &Instance) -> Self {
        Self {
            shared: instance.shared.clone(),
            notices: instance.notices.clone(),
            echoes: instance.echoes.clone(),
        }
    }
}

impl EditSink for Sink {
    fn format(&self) -> PluginApi {
        PluginApi::Vst3
    }

    fn send(&self, param: ParamPtr, edit: Edit) {
        let Some(value) = self.shared.values.of(param) else {
            return;
        };
        // The host sends it back with its next block, but some stop sending blocks unannounced.
        if let Edit::Set(position) = edit {
            self.echoes.overrule(value);
            self.shared.values.set_now(value, position);
        }
        let Some(handler) = self.notices.handler() else {
            return;
        };
        // SAFETY: we hold a reference to the handler.
        unsafe {
            match edit {
                Edit::Begin => handler.beginEdit(value.id),
                Edit::Set(position) => handler.performEdit(value.id, position.into()),
                Edit::End => handler.endEdit(value.id),
            }
        };
    }
}
