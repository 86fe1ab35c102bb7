using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>profile</c> of a PV array or a load.</summary>
internal static class ProfileSection
{
    public static ProfileSpec? Read(Field? field) => field switch
    {
        null => null,
        { IsScalar: true } => new() { File = field.Path() },
        _ => field.Section(section => new ProfileSpec { File = section.Required("file", "sunny-day.csv")?.Path() }),
    };
}
