using Apportion.Historian;
using Apportion.Hosting;

return await CommandRunner.RunAsync(HistorianCommand.Create(), args);
