using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>
/// All of a driver but its I/O: its keys in the fleet file, their defaults and checks, and its traits. Each driver has one, in the
/// <c>Settings</c> folder beside its code in <c>libs/converters</c>.
/// </summary>
internal abstract class DriverDefinition
{
    public virtual DriverTraits Traits { get; } = new();

    public virtual int DefaultBaud => 115200;

    public virtual TimeSpan DefaultHold => TimeSpan.FromSeconds(3);

    public virtual double DefaultDeadbandWatts => 0;

    public virtual TimeSpan DefaultMinInterval => TimeSpan.Zero;

    /// <summary>Reads this driver's own keys. Asking for a key declares it, and it is then refused for drivers that do not ask.</summary>
    /// <param name="defaults">A converter with this driver and nothing else set.</param>
    public abstract ConverterSpec Read(Section section, ConverterSpec defaults);

    /// <summary>Says where the converter is, as a user would name it.</summary>
    public virtual string Describe(ConverterSpec spec) => spec.Bus ?? "the simulated plant";

    /// <summary>Checks the resources of one node that use the same port or endpoint. The first of them has this driver.</summary>
    /// <returns>What is wrong and its remedy, or null.</returns>
    public virtual string? Check(IReadOnlyList<ResourceSpec> resources) =>
        resources.DistinctBy(resource => resource.Converter).Count() > 1 ? DifferentSettings(resources) : null;

    /// <summary>What <c>check</c> should say of settings that are valid but risky, or null.</summary>
    public virtual string? Advise(ConverterSpec spec) => null;

    protected static TimeSpan ReadHold(Section section, ConverterSpec defaults) => section["hold_s"]?.Seconds(1, 3600) ?? defaults.Hold;

    protected static TimeSpan ReadReplyTimeout(Section section, ConverterSpec defaults) =>
        section["timeout_s"]?.Seconds(ConverterSpec.MinReplySeconds, ConverterSpec.MaxReplySeconds) ?? defaults.ReplyTimeout;

    /// <summary>Reads the keys of a converter that is sent a stream of references, and may answer them.</summary>
    protected static ConverterSpec ReadReplyKeys(Section section, ConverterSpec defaults) => defaults with
    {
        ReplyTimeout = ReadReplyTimeout(section, defaults),
        RequireReplies = section["require_replies"]?.Flag() ?? defaults.RequireReplies,
        PollInterval = section["poll_s"]?.Seconds(ConverterSpec.MinPollSeconds, ConverterSpec.MaxPollSeconds),
    };

    protected static string DifferentSettings(IReadOnlyList<ResourceSpec> resources) =>
        $"{NamesOf(resources)} use {resources[0].Converter.Bus} with different settings. Make them the same, or give each its own port.";

    protected static string NamesOf(IEnumerable<ResourceSpec> resources) =>
        string.Join(" and ", resources.Take(4).Select(resource => Spelling.Quote(resource.Name)));
}
