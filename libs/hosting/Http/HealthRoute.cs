using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace Apportion.Hosting;

/// <summary><c>/healthz</c>: 200 while every service delivers, else 503 with what is wrong.</summary>
internal static class HealthRoute
{
    public static async Task AnswerAsync(HttpContext http, IReadOnlyList<IService> services)
    {
        var reports = services.Select(service => (service.Name, service.Problems)).ToList();
        var problems = reports.SelectMany(report => report.Problems.Select(problem => $"{report.Name}: {problem}")).ToList();
        var healthy = problems.Count == 0;
        http.Response.StatusCode = healthy ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
        http.Response.ContentType = healthy ? "application/json" : "application/problem+json";

        await using var json = new Utf8JsonWriter(http.Response.Body);
        json.WriteStartObject();
        json.WriteBoolean("healthy", healthy);
        if (!healthy)
        {
            json.WriteString("title", "Service Unavailable");
            json.WriteNumber("status", http.Response.StatusCode);
            json.WriteString("detail", string.Join(' ', problems));
        }

        json.WriteStartObject("services");
        foreach (var report in reports)
        {
            json.WriteStartArray(report.Name);
            foreach (var problem in report.Problems)
            {
                json.WriteStringValue(problem);
            }

            json.WriteEndArray();
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }
}
