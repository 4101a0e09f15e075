-- A source for ardour_export.lua: 1 kHz at 48 kHz, on both channels.
ardour { ["type"] = "dsp", name = "Test Tone", license = "MIT", author = "Polespin", description = "1 kHz" }

local played = 0

function dsp_ioconfig()
  return { { audio_in = 2, audio_out = 2 } }
end

function dsp_run(_, outputs, frames)
  local left, right = outputs[1]:array(), outputs[2]:array()
  for frame = 1, frames do
    left[frame] = 0.5 * math.sin(math.pi * ((played + frame) % 48) / 24)
    right[frame] = left[frame]
  end
  played = played + frames
end
