using Apportion.Aggregator;
using Apportion.Hosting;

return await CommandRunner.RunAsync(AggregatorCommand.Create(), args);
