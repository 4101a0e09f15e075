-- A source for ardour_export.lua: the same noise on both channels.
ardour { ["type"] = "dsp", name = "Test Noise", license = "MIT", author = "Polespin", description = "Noise" }

function dsp_ioconfig()
  return { { audio_in = 2, audio_out = 2 } }
end

function dsp_run(_, outputs, frames)
  local left, right = outputs[1]:array(), outputs[2]:array()
  for frame = 1, frames do
    left[frame] = math.random() - 0.5
    right[frame] = left[frame]
  end
end
