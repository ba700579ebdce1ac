-- Makes a project with the plugin on a track. Arguments: its folder and name; "falling-depth" to
-- automate Depth; and to play a second instrument in place of the piano, the output and its name.
AudioEngine:set_backend("None (Dummy)", "", "")
create_session(arg[1], arg[2], 48000)

local info = ARDOUR.LuaAPI.new_plugin_info("Springwire", ARDOUR.PluginType.VST3)
local track = Session:new_midi_track(
  ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1), ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2),
  true, info, nil, nil, 1, "Piano", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true
):front()
local insert = track:nth_plugin(0)

local plugin, index = insert:to_insert():plugin(0), {}
for number = 0, plugin:parameter_count() - 1 do
  index[plugin:parameter_label(number)] = number
end
local function set(processor, values)
  for name, value in pairs(values) do
    assert(ARDOUR.LuaAPI.set_processor_param(processor, index[name], value), name)
  end
end
set(insert, { Stretch = 0, Unison = 0 })

if arg[4] then
  set(insert, { Piano = 0, Output = ({ mpe = 1, mts = 3 })[arg[4]] })
  local is_ours = arg[5] == "Springwire"
  local kind = is_ours and ARDOUR.PluginType.VST3 or ARDOUR.PluginType.LV2
  local second = ARDOUR.LuaAPI.new_plugin(Session, arg[5], kind, "")
  assert(track:add_processor_by_index(second, 1, nil, true) == 0)
  if is_ours then
    set(second, { Mode = 0, Stretch = 0, Unison = 0 })
  end
end

if arg[3] == "falling-depth" then
  local _, lane = ARDOUR.LuaAPI.plugin_automation(insert, index["Depth"])
  for _, point in ipairs { { 0, 1 }, { 144000, 1 }, { 148800, 0 }, { 336000, 0 } } do
    lane:add(Temporal.timepos_t(point[1]), point[2], false, false)
  end
  local depth = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index["Depth"])
  insert:to_automatable():automation_control(depth, false):set_automation_state(ARDOUR.AutoState.Play)
end

-- The plugin takes its parameters in the next block.
sleep(1)
Session:save_state("")
close_session()
