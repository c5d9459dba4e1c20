-- When the file "expire" names an archive, does at once what the daily job does a week later.
local isRooms = module:get_host_type() == "component";
local store = module:open_store(isRooms and "muc_log" or "archive", "archive");
local path = prosody.paths.data .. (isRooms and "/expire-room" or "/expire-user");

module:add_timer(0.1, function ()
	local file = io.open(path);
	local name = file and file:read("*a");
	if file then file:close(); end
	if name and name ~= "" then
		store:delete(name, { ["end"] = os.time() + 1 });
		os.remove(path);
	end
	return 0.1;
end);
