using Apportion.Hosting;
using Apportion.Node;

return await CommandRunner.RunAsync(NodeCommand.Create(), args);
