using Apportion.Profiles.Playing;

namespace Apportion.Cli.Fleets;

/// <summary>What a user should know of how a fleet's files were read.</summary>
internal static class ProfileNotes
{
    /// <summary>Each note once, however many resources share it.</summary>
    public static List<string> Of(IEnumerable<ResourcePlayback> profiles, Playback? signal) =>
    [
        .. from profile in profiles
           from note in profile.Playback.Notes
           group $"{profile.Node}/{profile.Resource.Name}" by note into sharers
           select $"{sharers.First()}{(sharers.Count() > 1 ? $" and {sharers.Count() - 1} more" : "")}: {sharers.Key}",
        .. (signal?.Notes ?? []).Select(note => $"The demand: {note}"),
    ];
}
