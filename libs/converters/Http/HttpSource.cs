using Apportion.Contracts.Fleets;
using Apportion.Converters.Readings;

namespace Apportion.Converters.Http;

/// <summary>Polls one URL, and finds all of its terms in the one answer.</summary>
internal sealed class HttpSource(HttpOrigin origin, TimeProvider time) : PolledSource(origin, time)
{
    private readonly DeviceHttpClient client = new(origin.Timeout, time);
    private readonly string url = origin.Url;

    public override async ValueTask DisposeAsync()
    {
        await client.DisposeAsync();
        await base.DisposeAsync();
    }

    protected override async Task<IReadOnlyList<ReadingValue>> PollAsync(CancellationToken cancel)
    {
        var payload = await client.SendAsync(HttpMethod.Get, url, body: null, cancel);
        return Inputs.ConvertAll(input => RawValues.FromPayload(input.Term, payload));
    }
}
