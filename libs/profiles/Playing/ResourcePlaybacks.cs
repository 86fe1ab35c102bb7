using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Profiles.Playing;

/// <summary>Opens the profiles of resources and scales each to its resource.</summary>
internal sealed class ResourcePlaybacks
{
    private readonly Dictionary<(string, ReadingOptions, SeriesUse, ResourceKind), Recording> recordings = [];

    public Playback Open(ResourceSpec resource)
    {
        var profile = resource.Profile ?? throw new ArgumentException("The resource has no profile.", nameof(resource));
        var source = profile switch
        {
            { File: { } file } => FromFile(file, profile, resource.Kind),
            { Sky: { } sky } => new(new ClearSky(sky).Playback, Peak: 1, IsNormalised: true),
            _ => new Source(PaperDay.Playback, PaperDay.PeakWatts, IsNormalised: false),
        };
        var (scale, note) = Scale(source, resource, profile);
        var ceiling = resource.MaxWatts > 0 || resource.Kind == ResourceKind.Pv ? resource.MaxWatts : Limits.Watts;
        var curve = source.Playback.Curve;
        return source.Playback with
        {
            // An inverter's own use at night shows as a few negative watts, which are not power to offer.
            Curve = position => curve(position) * scale is { } watts ? Math.Max(0, Math.Min(watts, ceiling)) : null,
            Loops = profile.Loop,
            Offset = profile.Skip ?? TimeSpan.Zero,
            Anchor = profile.Skip is null ? source.Playback.Anchor : null,
            Notes = note is null ? source.Playback.Notes : [.. source.Playback.Notes, note],
        };
    }

    private static (double Scale, string? Note) Scale(Source source, ResourceSpec resource, ProfileSpec profile)
    {
        if (profile.PeakWatts is { } peakWatts)
        {
            return (source.Peak > 0 ? peakWatts / source.Peak : 0, null);
        }

        var rating = resource.MaxWatts;
        if (source.IsNormalised && rating <= 0)
        {
            throw new BadInputException(
                $"The profile of '{resource.Name}' is normalised, so it needs the resource's max_w or its own peak_w.");
        }

        var scale = (profile.Scale ?? 1) * (source.IsNormalised ? rating : 1);
        var peak = source.Peak * scale;
        if (rating <= 0 || peak <= rating)
        {
            return (scale, null);
        }

        return resource.Kind == ResourceKind.Pv && profile.Scale is null && !source.IsNormalised
            ? (rating / peak, $"Its peak of {peak:0.#} W is scaled down to the array's {rating:0.#} W; 'scale' or 'peak_w' overrules that.")
            : (scale, $"It reaches {peak:0.#} W and is cut off at max_w, {rating:0.#} W.");
    }

    private static Recording Read(string file, ReadContext context)
    {
        try
        {
            return TimeSeriesReader.Read(file, context);
        }
        catch (BadInputException error) when (ReadingSetting.All.FirstOrDefault(each => error.Message.Contains(each.Flag)) is { } setting)
        {
            throw new BadInputException(
                $"{error.Message} In the fleet file that is 'profile: {{ file: ..., {setting.Key}: ... }}'.",
                error);
        }
    }

    private Source FromFile(string file, ProfileSpec profile, ResourceKind kind)
    {
        var use = profile.PeakWatts is null ? SeriesUse.Power : SeriesUse.Shape;
        var key = (file, profile.Reading, use, kind);
        if (!recordings.TryGetValue(key, out var recording))
        {
            recordings[key] = recording = Read(file, new(profile.Reading, use) { Resource = kind });
        }

        var series = recording.Series;
        if (series.Minimum < 0 && -series.Minimum > series.Peak && series.Peak <= -series.Minimum / 10)
        {
            throw new BadInputException(
                $"{file}: the values are negative, but a profile is what an array has available or a load draws. Change their sign.");
        }

        var playback = new Playback
        {
            Curve = position => series.At(position, profile.Interpolate),
            Length = series.Length,
            Loops = true,
            Anchor = recording.Basis == TimeBasis.Elapsed
                ? null
                : new ProfileAnchor(recording.First, recording.Last - recording.First, recording.Basis, recording.Zone),
            Notes = series.Minimum < -series.Peak / 20 ? [.. recording.Notes, "Its negative values play as 0."] : recording.Notes,
        };
        return new(playback, series.Peak, recording.IsNormalised);
    }

    private sealed record Source(Playback Playback, double Peak, bool IsNormalised);
}
