using System.Buffers;
using System.Net;
using System.Text.Json;

namespace Apportion.Hosting;

/// <summary>A whole HTTP response, for either server to send.</summary>
public sealed record HttpResult(HttpStatusCode Status, string ContentType, ReadOnlyMemory<byte> Body)
{
    /// <summary>The words for the status, such as "Not Found".</summary>
    public string Title => TitleOf(Status);

    /// <summary>An error as RFC 9457 problem details.</summary>
    public static HttpResult Problem(HttpStatusCode status, string detail, Action<Utf8JsonWriter>? more = null) =>
        new(status, "application/problem+json", JsonObject(json =>
        {
            json.WriteString("type", "about:blank");
            json.WriteString("title", TitleOf(status));
            json.WriteNumber("status", (int)status);
            json.WriteString("detail", detail);
            more?.Invoke(json);
        }));

    /// <summary><c>/healthz</c>: 200 while every service delivers, else 503 with what is wrong.</summary>
    internal static HttpResult Health(IReadOnlyList<Service> services)
    {
        var reports = services.Select(service => (service.Name, Problems: service.CheckHealth())).ToList();
        var problems = reports.SelectMany(report => report.Problems.Select(problem => $"{report.Name}: {problem}")).ToList();
        return problems.Count == 0
            ? new(HttpStatusCode.OK, "application/json", JsonObject(WriteReports))
            : Problem(HttpStatusCode.ServiceUnavailable, string.Join(' ', problems), WriteReports);

        void WriteReports(Utf8JsonWriter json)
        {
            json.WriteBoolean("healthy", problems.Count == 0);
            json.WriteStartObject("services");
            foreach (var report in reports)
            {
                json.WriteStartArray(report.Name);
                report.Problems.ToList().ForEach(json.WriteStringValue);
                json.WriteEndArray();
            }

            json.WriteEndObject();
        }
    }

    private static string TitleOf(HttpStatusCode status)
    {
        using var response = new HttpResponseMessage(status);
        return response.ReasonPhrase ?? "";
    }

    private static ReadOnlyMemory<byte> JsonObject(Action<Utf8JsonWriter> writeFields)
    {
        var body = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(body))
        {
            json.WriteStartObject();
            writeFields(json);
            json.WriteEndObject();
        }

        return body.WrittenMemory;
    }
}
