-- Run by in_ardour.py: exports two seconds of the song that EXPORT_SONG names.
local RATE = 48000
local FLOAT_PRESET = "5e1f0c52-7b0d-4c55-9d0e-3a6b8f2d41c7" -- the id in ardour_float.preset
local folder = os.getenv("EXPORT_FOLDER")
local LAST = ARDOUR.PresentationInfo.max_order

local function add_script(session, route, name, index)
  ARDOUR.LuaAPI.list_plugins()
  local script = ARDOUR.LuaAPI.new_luaproc(session, name)
  assert(not script:isnil(), name .. " was not found")
  route:add_processor_by_index(script, index, nil, true)
  return script
end

local function add_track(session, source)
  local track = session:new_audio_track(2, 2, nil, 1, "track", LAST, ARDOUR.TrackMode.Normal, false):front()
  add_script(session, track, source, 0)
  return track
end

local function add_plugin(session, route)
  local plugin = ARDOUR.LuaAPI.new_plugin(session, "Polespin", ARDOUR.PluginType.VST3, "")
  assert(not plugin:isnil(), "Polespin was not found")
  route:add_processor_by_index(plugin, 1, nil, true)
  return plugin
end

local function find_parameter(plugin, label)
  local inner = plugin:to_insert():plugin(0)
  for index = 0, inner:parameter_count() - 1 do
    if inner:parameter_label(index) == label then
      return index
    end
  end
  error("there is no " .. label)
end

-- Reads Look-Ahead as Ardour's own controls would, until Ardour has taken up this latency.
local function await_latency(plugin, frames)
  for _ = 1, 100 do
    ARDOUR.LuaAPI.usleep(50000)
    ARDOUR.LuaAPI.get_processor_param(plugin, find_parameter(plugin, "Look-Ahead"))
    if plugin:signal_latency() == frames then
      return
    end
  end
  error("Ardour knows of a latency of " .. plugin:signal_latency() .. ", not " .. frames)
end

local function set_look_ahead(plugin, value)
  assert(ARDOUR.LuaAPI.set_processor_param(plugin, find_parameter(plugin, "Look-Ahead"), value))
  await_latency(plugin, value * RATE / 10)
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

local songs = {}

-- A tone, with Ratio falling from 1 to 0.5.
function songs.drop(session)
  automate_ratio(add_plugin(session, add_track(session, "Test Tone")))
end

-- A track of noise: dry on the right, and on the left through a bus with Look-Ahead.
function songs.look_ahead(session)
  local track = add_track(session, "Test Noise")
  local bus = session:new_audio_route(2, 2, nil, 1, "bus", ARDOUR.PresentationInfo.Flag.AudioBus, LAST):front()
  session:add_internal_send(bus, add_script(session, track, "Test Mute", 1), track)
  track:send_level_controllable(0):set_value(1, PBD.GroupControlDisposition.NoGroup)
  assert(ARDOUR.LuaAPI.set_processor_param(add_script(session, bus, "Test Mute", 0), 0, 2))
  local plugin = add_plugin(session, bus)

  -- Both ways to change the latency: the switch, and a preset.
  local inner = plugin:to_insert():plugin(0)
  set_look_ahead(plugin, 1)
  local preset = inner:save_preset("Look-Ahead")
  set_look_ahead(plugin, 0)
  assert(inner:load_preset(preset), "the preset was not loaded")
  await_latency(plugin, RATE / 10)
end

local function export(session)
  ARDOUR.LuaAPI.usleep(500000)
  session:save_state("")
  local job = session:simple_export()
  job:set_name("export")
  job:set_folder(folder)
  job:set_range(0, 2 * RATE)
  assert(job:set_preset(FLOAT_PRESET) and job:check_outputs() and job:run_export())
end

AudioEngine:set_backend("None (Dummy)", "", "")
do
  local session = assert(create_session(folder .. "/session", "check", RATE))
  songs[os.getenv("EXPORT_SONG")](session)
  export(session)
end
collectgarbage()
close_session()
