-- Run by in_ardour.py: exports two seconds of a tone, with Ratio falling from 1 to 0.5.
local RATE = 48000
local FLOAT_PRESET = "5e1f0c52-7b0d-4c55-9d0e-3a6b8f2d41c7" -- the id in ardour_float.preset
local folder = os.getenv("EXPORT_FOLDER")

local function add_track_with_plugin(session)
  local last, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
  local track = session:new_audio_track(2, 2, nil, 1, "tone", last, normal, false):front()
  ARDOUR.LuaAPI.list_plugins()
  local tone = ARDOUR.LuaAPI.new_luaproc(session, "Test Tone")
  local plugin = ARDOUR.LuaAPI.new_plugin(session, "Polespin", ARDOUR.PluginType.VST3, "")
  assert(not tone:isnil(), "the tone script was not found")
  assert(not plugin:isnil(), "Polespin was not found")
  track:add_processor_by_index(tone, 0, nil, true)
  track:add_processor_by_index(plugin, 1, nil, true)
  return plugin
end

local function automate_ratio(plugin)
  local _, points, parameter = ARDOUR.LuaAPI.plugin_automation(plugin, 0)
  assert(parameter.label == "Ratio", "the first parameter is not Ratio")
  -- The lane's unit is the octave.
  for _, point in ipairs({ { 0, 0 }, { 0.5, 0 }, { 1, -1 }, { 2, -1 } }) do
    points:add(Temporal.timepos_t(math.floor(point[1] * RATE)), point[2], false, false)
  end
  local id = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, 0)
  plugin:to_automatable():automation_control(id, false):set_automation_state(ARDOUR.AutoState.Play)
end

local function export(session)
  ARDOUR.LuaAPI.usleep(500000)
  session:save_state("")
  local job = session:simple_export()
  job:set_name("drop")
  job:set_folder(folder)
  job:set_range(0, 2 * RATE)
  assert(job:set_preset(FLOAT_PRESET) and job:check_outputs() and job:run_export())
end

AudioEngine:set_backend("None (Dummy)", "", "")
do
  local session = assert(create_session(folder .. "/session", "check", RATE))
  automate_ratio(add_track_with_plugin(session))
  export(session)
end
collectgarbage()
close_session()
