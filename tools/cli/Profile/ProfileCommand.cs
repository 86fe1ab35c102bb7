using System.CommandLine;
using Apportion.Hosting;
using Apportion.Profiles;

namespace Apportion.Cli.Profile;

/// <summary><c>apportion profile</c>: shows how a time-series file is understood.</summary>
internal static class ProfileCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("file") { Description = "A PV export, a load or a signal: CSV, TSV, JSON or a workbook." };
        var flags = new ReadingFlags();
        var command = new Command("profile", "Show how a time-series file is understood.") { file };
        flags.Options.Append(CommonOptions.Json).ToList().ForEach(command.Options.Add);
        command.SetAction(parsed =>
        {
            var recording = TimeSeriesReader.Read(parsed.GetRequiredValue(file), flags.Read(parsed, new()));
            parsed.Print(ProfileReport.Json(recording), ProfileReport.Text(recording));
            recording.Notes.ToList().ForEach(note => parsed.Note($"Note: {note}"));
        });
        return command;
    }
}
