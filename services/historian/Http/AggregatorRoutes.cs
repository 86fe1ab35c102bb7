using System.Net.Http.Headers;
using System.Text;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Historian.Http;

/// <summary>
/// Proxies the aggregator's routes, so that one port serves a whole dashboard. A request first passes this host's own write
/// authorization. It is forwarded with no credential but its caller's token, which the aggregator checks again.
/// </summary>
internal sealed class AggregatorRoutes(Uri aggregator) : IDisposable
{
    private readonly HttpClient client = new(new SocketsHttpHandler
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        UseProxy = false,

        // Under compose a restarted aggregator may come back at another address.
        PooledConnectionLifetime = TimeSpan.FromMinutes(1),
    })
    {
        Timeout = TimeSpan.FromSeconds(5),
    };

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet(AggregatorPaths.Fleet, (HttpRequest request) => ForwardAsync(request, AggregatorPaths.Fleet))
            .WithTags("aggregator").WithSummary("The fleet and each node now.").Produces<FleetReport>();
        routes.MapGet(AggregatorPaths.OpenAdr, (HttpRequest request) => ForwardAsync(request, AggregatorPaths.OpenAdr))
            .WithTags("aggregator").WithSummary("The OpenADR events that run or are to come.").Produces<IReadOnlyList<OpenAdrEvent>>();
        routes.MapPut(AggregatorPaths.Demand, (HttpRequest request) => ForwardAsync(request, AggregatorPaths.Demand))
            .WithTags("aggregator").WithSummary("Sets the demand. The body is as on demand/set.").Produces<DemandResult>();
        routes.MapDelete(AggregatorPaths.Demand, (HttpRequest request) => ForwardAsync(request, AggregatorPaths.Demand))
            .WithTags("aggregator").WithSummary("Ends the demand.").Produces<DemandResult>();
        routes.MapPost(AggregatorPaths.Resume, (HttpRequest request) => ForwardAsync(request, AggregatorPaths.Resume))
            .WithTags("aggregator").WithSummary("Ends the operator's demands, and resumes what lies beneath.").Produces<DemandResult>();
        routes.MapPut(AggregatorPaths.Limits, (HttpRequest request) => ForwardAsync(request, AggregatorPaths.Limits))
            .WithTags("aggregator").WithSummary("Narrows the site's limits. The body is as on limits/set.").Produces<LimitsResult>();
        routes.MapDelete(AggregatorPaths.Limits, (HttpRequest request) => ForwardAsync(request, AggregatorPaths.Limits))
            .WithTags("aggregator").WithSummary("Lifts the live limits.").Produces<LimitsResult>();
    }

    public void Dispose() => client.Dispose();

    private async Task ForwardAsync(HttpRequest request, string path)
    {
        var (response, aborted) = (request.HttpContext.Response, request.HttpContext.RequestAborted);
        using var forwarded = new HttpRequestMessage(new(request.Method), new Uri(aggregator, path.TrimStart('/')));
        if (request.Headers.Authorization is [{ } authorization] && Ascii.IsValid(authorization))
        {
            forwarded.Headers.TryAddWithoutValidation("Authorization", authorization);
        }

        if (HttpMethods.IsPut(request.Method))
        {
            using var body = new MemoryStream();
            await request.Body.CopyToAsync(body, aborted);
            forwarded.Content = new ByteArrayContent(body.ToArray());
            forwarded.Content.Headers.ContentType = MediaTypeHeaderValue.TryParse(request.ContentType, out var type) ? type : null;
        }

        try
        {
            using var answer = await client.SendAsync(forwarded, aborted);
            response.StatusCode = (int)answer.StatusCode;
            response.ContentType = answer.Content.Headers.ContentType?.ToString();
            response.Headers.CacheControl = "no-store";
            response.Headers.WWWAuthenticate = answer.Headers.WwwAuthenticate.Select(challenge => challenge.ToString()).ToArray();
            await answer.Content.CopyToAsync(response.Body, aborted);
        }
        catch (Exception failure) when (failure is HttpRequestException or TaskCanceledException && !aborted.IsCancellationRequested)
        {
            var neverSent = failure is HttpRequestException
            {
                HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError,
            };
            var doubt = neverSent || HttpMethods.IsGet(request.Method) ? "" : " It may still have acted: look at the fleet's status.";
            throw new OperationFailedException($"The aggregator at {aggregator.Authority} does not answer.{doubt}", failure);
        }
    }
}
