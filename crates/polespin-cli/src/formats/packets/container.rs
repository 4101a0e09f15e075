//! The tracks and tags of a container that Symphonia reads.

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::formats::{FormatReader, Track};
use symphonia::core::meta::{StandardTag, StandardVisualKey, Tag, Visual};

use crate::metadata::{Metadata, Picture, tags};
use crate::notes::Notes;

pub fn audio_params(track: &Track) -> Option<&AudioCodecParameters> {
    track.codec_params.as_ref()?.audio()
}

/// Says what becomes of the tracks beside the one that is converted.
pub fn note_other_tracks(audio_tracks: usize, all_tracks: usize, notes: &mut Notes) {
    if audio_tracks > 1 {
        notes.alert(format!(
            "converted only one of its {audio_tracks} audio tracks"
        ));
    }
    notes.dropped_if(all_tracks > audio_tracks, "its video or text tracks");
}

pub fn read_tags(format: &mut dyn FormatReader, into: &mut Metadata, notes: &mut Notes) {
    notes.dropped_if(format.chapters().is_some(), "chapters");
    let older = std::mem::take(&mut into.tags);
    let mut log = format.metadata();
    while let Some(revision) = log.current() {
        let per_track = revision.per_track.iter().map(|track| &track.metadata);
        for found in per_track.chain([&revision.media]) {
            found.tags.iter().for_each(|tag| read_tag(tag, into));
            into.pictures.extend(found.visuals.iter().map(picture));
        }
        if log.pop().is_none() {
            break;
        }
    }
    into.tags.fill_from(older);
}

fn picture(visual: &Visual) -> Picture {
    // Symphonia lists the kinds in ID3's order, but for "other" and number 17.
    let kind = match visual.usage {
        None | Some(StandardVisualKey::Other) => 0,
        Some(usage) => usage as u8 + if usage as u8 > 15 { 2 } else { 1 },
    };
    let description = visual.tags.first().map(|tag| tag.raw.value.to_string());
    Picture {
        kind,
        media_type: visual.media_type.clone().unwrap_or_default(),
        description: description.unwrap_or_default(),
        data: visual.data.to_vec(),
    }
}

fn read_tag(tag: &Tag, into: &mut Metadata) {
    let (key, value) = (tag.raw.key.as_str(), tag.raw.value.to_string());
    match (key, &tag.std) {
        ("trkn", Some(StandardTag::TrackTotal(_))) => into.tags.add("TRACKTOTAL", &value),
        ("disk", Some(StandardTag::DiscTotal(_))) => into.tags.add("DISCTOTAL", &value),
        // The Vorbis comment "3/12" comes once for each of its numbers.
        (_, Some(StandardTag::TrackTotal(_) | StandardTag::DiscTotal(_)))
            if value.contains('/') => {}
        ("gnre", Some(StandardTag::Genre(genre))) => into.tags.add("GENRE", genre),
        _ => into.tags.add(tags::from_mp4(key), &value),
    }
}
