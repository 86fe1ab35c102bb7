using System.Globalization;
using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>profile</c> of a PV array or a load.</summary>
internal static class ProfileSection
{
    private const string Paper = "paper";

    public static ProfileSpec? Read(Field? field) => field switch
    {
        null => null,
        { IsScalar: true } => new() { File = PathUnlessPaper(field) },
        _ => field.Section(Read),
    };

    private static ProfileSpec Read(Section section)
    {
        var isSky = section["file"] is null && (section["latitude"] ?? section["longitude"]) is not null;
        var file = isSky ? null : PathUnlessPaper(section.Required("file", "sunny-day.csv"));
        var hasRows = !isSky && (file is not null || section["file"] is null);
        var scale = section["scale"];
        return new()
        {
            File = file,
            Reading = ReadingSection.Read(section, hasRows),
            Sky = ReadSky(section, isSky),
            Scale = scale?.Number(0, 1e9),
            PeakWatts = section.OnlyIf(scale is null, "peak_w", "'scale' already sets the size")?.Watts(0),
            Loop = section["loop"]?.Flag() ?? true,
            Interpolate = section.OnlyIf(hasRows, "interpolate", "only a file has rows to join")?.Flag() ?? false,
            Skip = section["skip_s"]?.Seconds(0, TimeSpan.FromDays(Limits.SeriesDays).TotalSeconds),
        };
    }

    private static SkySpec? ReadSky(Section section, bool isSky)
    {
        const string NotSky = "it describes a made-up sky, which takes a latitude and longitude and no file";
        Field? Place(string key, string example) => isSky ? section.Required(key, example) : section.OnlyIf(false, key, NotSky);

        var sky = new SkySpec(
            Place("latitude", "44.97")?.Number(-90, 90) ?? 0,
            Place("longitude", "-93.23")?.Number(-180, 180) ?? 0,
            section.OnlyIf(isSky, "clouds", NotSky)?.Number(0, 1) ?? 0,
            section.OnlyIf(isSky, "seed", NotSky)?.Integer(0, int.MaxValue) ?? 0);
        var date = ReadDate(section.OnlyIf(isSky, "date", NotSky));
        return isSky ? sky with { Date = date ?? sky.Date } : null;
    }

    private static DateOnly? ReadDate(Field? field)
    {
        if (field?.Text() is not { } text)
        {
            return null;
        }

        if (DateOnly.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, default, out var date)
            && date.Year is >= 1900 and <= 2200)
        {
            return date;
        }

        field.Report("it is not a date from 1900 to 2200. Write it as in 2025-06-21.");
        return null;
    }

    private static string? PathUnlessPaper(Field? field) => field?.Text() is null or Paper ? null : field.Path();
}
