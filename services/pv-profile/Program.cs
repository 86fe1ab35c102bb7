using Apportion.Hosting;
using Apportion.PvProfile;

return await CommandRunner.RunAsync(PvProfileCommand.Create(), args);
