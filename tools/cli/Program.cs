using Apportion.Cli;
using Apportion.Hosting;

return await CommandRunner.RunAsync(Commands.Root(), args);
