using System.CommandLine;

var root = new RootCommand("Shares a power demand among a fleet of solar arrays, batteries and generators.");
return await root.Parse(args).InvokeAsync();
