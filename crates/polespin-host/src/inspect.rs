//! What an instance says about itself.

use std::sync::atomic::Ordering;

use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::note_ports::{NoteDialects, NotePortInfoBuffer, PluginNotePorts};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::tail::PluginTail;
use clack_host::prelude::*;

use crate::Host;

/// A parameter as a CLAP host sees it. Its values run from 0.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// See [`numeric_id`](crate::numeric_id).
    pub numeric_id: u32,
    /// The name shown.
    pub name: String,
    /// The group shown.
    pub group: String,
    /// The highest CLAP value.
    pub max: f64,
    /// The CLAP value in a new instance.
    pub default: f64,
    /// Whether only whole values count.
    pub stepped: bool,
    /// Whether the host's bypass button drives it.
    pub bypass: bool,
    /// Whether its values are the entries of a list.
    pub list: bool,
    /// Whether a host may automate it.
    pub automatable: bool,
}

/// How often the plugin has told the host of each thing, or been restarted at its own request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notices {
    /// Restarts that it asked for and got.
    pub restarts: usize,
    /// That its latency has changed.
    pub latency_changes: usize,
    /// That its tail has changed.
    pub tail_changes: usize,
    /// That the project needs saving.
    pub dirty_marks: usize,
}

/// A page of knobs for a hardware controller.
#[derive(Clone, Debug)]
pub struct RemotePage {
    /// The name shown.
    pub name: String,
    /// The parameters on it.
    pub numeric_ids: Vec<u32>,
}

fn string(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

impl Host {
    /// Every parameter, in the plugin's order.
    pub fn parameters(&mut self) -> Vec<Parameter> {
        let params: PluginParams = self.extension();
        let (plugin, mut buffer) = (self.instance.plugin_handle(), ParamInfoBuffer::new());
        let describe = |index| {
            let info = params.get_info(&plugin, index, &mut buffer)?;
            Some(Parameter {
                numeric_id: info.id.get(),
                name: string(info.name),
                group: string(info.module),
                max: info.max_value,
                default: info.default_value,
                stepped: info.flags.contains(ParamInfoFlags::IS_STEPPED),
                bypass: info.flags.contains(ParamInfoFlags::IS_BYPASS),
                list: info.flags.contains(ParamInfoFlags::IS_ENUM),
                automatable: info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
            })
        };
        (0..params.count(&plugin)).filter_map(describe).collect()
    }

    /// Every remote-control page.
    pub fn remote_pages(&mut self) -> Vec<RemotePage> {
        let pages: PluginRemoteControls = self.extension();
        let plugin = self.instance.plugin_handle();
        let mut buffer = RemoteControlsPageBuffer::new();
        let describe = |index| {
            let page = pages.get(&plugin, index, &mut buffer)?;
            Some(RemotePage {
                name: string(page.page_name),
                numeric_ids: page.param_ids.iter().flatten().map(|id| id.get()).collect(),
            })
        };
        (0..pages.count(&plugin)).filter_map(describe).collect()
    }

    /// The reported latency.
    pub fn latency_frames(&mut self) -> u32 {
        let latency: PluginLatency = self.extension();
        latency.get(&self.instance.plugin_handle())
    }

    /// What the plugin has told the host so far.
    pub fn notices(&self) -> Notices {
        let tail_changes = (self.instance)
            .access_shared_handler(|shared| shared.tail_changes.load(Ordering::Relaxed));
        self.instance.access_handler(|main| Notices {
            restarts: self.restarts,
            latency_changes: main.latency_changes.get(),
            tail_changes,
            dirty_marks: main.dirty_marks.get(),
        })
    }

    /// What the plugin has written to the host's log.
    pub fn log(&self) -> Vec<String> {
        (self.instance).access_shared_handler(|shared| shared.log.lock().unwrap().clone())
    }

    /// For each note input, whether it takes CLAP's own notes and whether it takes MIDI.
    pub fn note_inputs(&mut self) -> Vec<(bool, bool)> {
        let ports: PluginNotePorts = self.extension();
        let (plugin, mut buffer) = (self.instance.plugin_handle(), NotePortInfoBuffer::new());
        let describe = |index| {
            let dialects = ports
                .get(&plugin, index, true, &mut buffer)?
                .supported_dialects;
            Some((
                dialects.contains(NoteDialects::CLAP),
                dialects.contains(NoteDialects::MIDI),
            ))
        };
        (0..ports.count(&plugin, true))
            .filter_map(describe)
            .collect()
    }

    /// The reported tail after the last block.
    pub fn tail_frames(&mut self) -> u32 {
        let tail: PluginTail = self.extension();
        tail.get(&self.processor().plugin_handle()).to_raw()
    }

    /// How often the plugin has told the host to read all values again.
    pub fn value_rescans(&self) -> usize {
        self.instance
            .access_handler(|main| main.value_rescans.get())
    }

    /// The output channel count of each layout, in the plugin's order.
    pub fn layouts(&mut self) -> Vec<usize> {
        let layouts = self.layouts_with_ids().into_iter();
        layouts.map(|(_, (_, channels))| channels).collect()
    }

    fn layouts_with_ids(&mut self) -> Vec<(ClapId, (usize, usize))> {
        let layouts: PluginAudioPortsConfig = self.extension();
        let (plugin, mut buffer) = (self.instance.plugin_handle(), AudioPortsConfigBuffer::new());
        let describe = |index| {
            let layout = layouts.get(&plugin, index, &mut buffer)?;
            let counts = (
                layout.main_input?.channel_count,
                layout.main_output?.channel_count,
            );
            Some((layout.id, (counts.0 as usize, counts.1 as usize)))
        };
        (0..layouts.count(&plugin)).filter_map(describe).collect()
    }

    pub(crate) fn select_layout(&mut self, inputs: usize, outputs: usize) -> bool {
        let layouts: PluginAudioPortsConfig = self.extension();
        let found = self
            .layouts_with_ids()
            .into_iter()
            .find(|(_, n)| *n == (inputs, outputs));
        found.is_some_and(|(id, _)| layouts.select(&self.instance.plugin_handle(), id).is_ok())
    }
}
