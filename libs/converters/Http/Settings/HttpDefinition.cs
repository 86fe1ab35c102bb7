using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

public enum HttpWriteMethod
{
    Get,
    Post,
    Put,
    Patch,
}

/// <summary>Sends a request, which counts as taken if its status is 2xx.</summary>
/// <param name="Payload">Null for a request with no body.</param>
public sealed record HttpWrite(HttpWriteMethod Method, string Url, string? Payload, WriteValue? Value) : WriteStep(Value)
{
    public override string Target => $"{HttpUrl.Describe(Url)} {Payload}".TrimEnd();

    public string MethodName => Method.ToString().ToUpperInvariant();

    public string UrlFor(DeviceReference reference) => Fill(Url, reference);

    public string? PayloadFor(DeviceReference reference) => Payload is null ? null : Fill(Payload, reference);

    public override string Describe(DeviceReference reference) => $"{MethodName} {UrlFor(reference)} {PayloadFor(reference)}".TrimEnd();
}

/// <summary>The <c>http</c> driver.</summary>
internal sealed class HttpDefinition : MappedDefinition
{
    protected override string ExampleStep => "{ url: /power, value: watts }";

    public override string Describe(ConverterSpec spec) => HttpUrl.Describe((spec.Settings as DeviceMap)?.Url ?? "");

    /// <summary>One web server may stand for several devices.</summary>
    public override string? Check(IReadOnlyList<ResourceSpec> resources) => null;

    protected override (ConverterSpec Spec, ReadingAddress Address) ReadAddress(Section section, ConverterSpec defaults)
    {
        var url = section.Required("url", "http://192.168.1.50") is { } field ? HttpUrl.Read(field, baseUrl: null) : null;
        var spec = defaults with { ReplyTimeout = ReadReplyTimeout(section, defaults with { ReplyTimeout = ReadingAddress.HttpTimeout }) };
        var pollInterval = ReadingAddress.ReadPollInterval(section["poll_s"]);
        return (spec, new() { Url = url, Timeout = spec.ReplyTimeout, PollInterval = pollInterval, IsRefused = url is null });
    }

    protected override WriteStep? ReadStep(Section section, ReadingAddress address)
    {
        var urlField = section["url"];
        var url = urlField is null || address.IsRefused ? address.Url : HttpUrl.Read(urlField, address.Url);
        var isValueInUrl = urlField?.Text()?.Contains(WriteStep.Placeholder, StringComparison.Ordinal) == true;

        // With no payload the value is the body, unless the URL carries it.
        var payload = section["payload"]?.TextOrEmpty() ?? (isValueInUrl || section["value"] is null ? null : WriteStep.Placeholder);
        var method = section["method"]?.Word<HttpWriteMethod>() ?? (payload is null ? HttpWriteMethod.Get : HttpWriteMethod.Post);
        if (method == HttpWriteMethod.Get && payload is not null)
        {
            section["method"]?.Report($"a GET has no body. Use another method, or write {WriteStep.Placeholder} in the 'url'.");
        }

        if (urlField is null && payload is null)
        {
            section.Required("value", "watts");
        }

        var value = ReadValueFor(section, isValueInUrl ? WriteStep.Placeholder : payload ?? "");
        return url is null ? null : new HttpWrite(method, url, payload, value);
    }
}
