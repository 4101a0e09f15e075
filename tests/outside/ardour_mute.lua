-- For ardour_export.lua: silences the left channel, 1, or the right, 2.
ardour { ["type"] = "dsp", name = "Test Mute", license = "MIT", author = "Polespin", description = "One side" }

function dsp_ioconfig()
  return { { audio_in = 2, audio_out = 2 } }
end

function dsp_params()
  return { { ["type"] = "input", name = "Channel", min = 1, max = 2, default = 1, integer = true } }
end

function dsp_run(inputs, outputs, frames)
  local muted = math.floor(CtrlPorts:array()[1])
  ARDOUR.DSP.copy_vector(outputs[3 - muted], inputs[3 - muted], frames)
  ARDOUR.DSP.memset(outputs[muted], 0, frames)
end
