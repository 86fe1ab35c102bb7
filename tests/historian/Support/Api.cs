using System.Net;
using System.Text.Json;

namespace Apportion.Historian.Tests.Support;

/// <summary>Asks a historian's routes as a user would.</summary>
internal sealed class Api(Uri url) : IDisposable
{
    public HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = url };

    public async Task<string> TextAsync(string path, HttpStatusCode expected = HttpStatusCode.OK)
    {
        using var answer = await Client.GetAsync(path);
        var text = await answer.Content.ReadAsStringAsync();
        Assert.True(answer.StatusCode == expected, $"{path}: {answer.StatusCode} {text}");
        return text;
    }

    public async Task<JsonElement> JsonAsync(string path) => JsonElement.Parse(await TextAsync(path));

    public async Task<string> RefusalAsync(string path) =>
        JsonElement.Parse(await TextAsync(path, HttpStatusCode.BadRequest)).GetProperty("detail").GetString()!;

    /// <summary>The points of the first series.</summary>
    public async Task<List<(DateTimeOffset Time, double? Value)>> PointsAsync(string query) =>
    [
        .. (await JsonAsync($"/api/history?{query}")).GetProperty("series")[0].GetProperty("points").EnumerateArray()
            .Select(point => (point[0].GetDateTimeOffset(), point[1].Deserialize<double?>())),
    ];

    public async Task<List<double?>> ValuesAsync(string query) => (await PointsAsync(query)).ConvertAll(point => point.Value);

    /// <summary>What is wrong, or null when healthy.</summary>
    public async Task<string?> AlarmAsync()
    {
        using var answer = await Client.GetAsync("/healthz");
        return answer.IsSuccessStatusCode ? null : await answer.Content.ReadAsStringAsync();
    }

    public void Dispose() => Client.Dispose();
}
