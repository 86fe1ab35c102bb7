using System.Net.Mime;
using System.Text;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Mapped;
using Apportion.Converters.Readings;

namespace Apportion.Converters.Http;

/// <summary>A mapped device with a web server.</summary>
internal sealed class HttpDriver(Converter converter, SharedConnections connections) : MappedDriver(converter, connections)
{
    /// <summary>HTTP has no connection to speak of, so only a device that was out of reach is started again.</summary>
    protected override DeviceWriter CreateWriter(ReadingSet readings)
    {
        var name = Converter.Resources.Single().Name;
        var client = Connections.GetOrAdd(name, () => new DeviceHttpClient(Converter.Spec.ReplyTimeout, Converter.Time));
        return new((step, reference, cancel) => WriteAsync(client, (HttpWrite)step, reference, cancel), () => 0);
    }

    private static async Task WriteAsync(DeviceHttpClient client, HttpWrite write, DeviceReference reference, CancellationToken cancel)
    {
        using var body = write.PayloadFor(reference) is { } payload ? BodyOf(payload) : null;
        await client.SendAsync(new(write.MethodName), write.UrlFor(reference), body, cancel);
    }

    /// <summary>The type has no character set, since small servers compare it as a whole.</summary>
    private static ByteArrayContent BodyOf(string payload)
    {
        var type = payload.TrimStart() switch
        {
            ['{' or '[', ..] => MediaTypeNames.Application.Json,
            _ when payload.Contains('=', StringComparison.Ordinal) => MediaTypeNames.Application.FormUrlEncoded,
            _ => MediaTypeNames.Text.Plain,
        };
        return new(Encoding.UTF8.GetBytes(payload)) { Headers = { ContentType = new(type) } };
    }
}
