-- A hook of Ardour's window, called ten times a second. It runs the Lua in ~/request and writes the
-- result to ~/answer. Files are moved into place, so that neither side reads half of one.
local home = os.getenv("HOME")

local function insert()
  return Session:route_by_name("Piano"):nth_plugin(0):to_insert()
end

local numbers = {}
function control(name)
  if not next(numbers) then
    local plugin = insert():plugin(0)
    for number = 0, plugin:parameter_count() - 1 do
      numbers[plugin:parameter_label(number)] = number
    end
  end
  local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, numbers[name])
  return insert():to_automatable():automation_control(parameter, false)
end

function bounce(folder, samples)
  local export = Session:simple_export()
  assert(export:set_preset("75969a1c-3133-4694-864b-a1fa50e43348"), "no WAV @ session-rate")
  export:set_folder(folder)
  export:set_name("bounce")
  export:set_range(0, samples)
  assert(export:run_export(), "the export failed")
end

return function()
  local request = io.open(home .. "/request")
  if not request then
    return
  end
  local code = request:read("a")
  request:close()
  os.remove(home .. "/request")
  local is_done, result = pcall(function() return assert(load("return " .. code))() end)
  local answer = io.open(home .. "/answering", "w")
  answer:write(is_done and "done " or "failed ", tostring(result))
  answer:close()
  os.rename(home .. "/answering", home .. "/answer")
end
