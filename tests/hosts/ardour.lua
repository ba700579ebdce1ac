-- Makes a project with the plugin on a track and Depth automated. Arguments: its folder and name.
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
ARDOUR.LuaAPI.set_processor_param(insert, index["Stretch"], 0)
ARDOUR.LuaAPI.set_processor_param(insert, index["Unison"], 0)

local _, lane = ARDOUR.LuaAPI.plugin_automation(insert, index["Depth"])
for _, point in ipairs { { 0, 1 }, { 144000, 1 }, { 148800, 0 }, { 336000, 0 } } do
  lane:add(Temporal.timepos_t(point[1]), point[2], false, false)
end
local depth = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index["Depth"])
insert:to_automatable():automation_control(depth, false):set_automation_state(ARDOUR.AutoState.Play)

-- The plugin takes its parameters in the next block.
sleep(1)
Session:save_state("")
close_session()
