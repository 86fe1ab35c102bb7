using Microsoft.Extensions.Logging;

namespace Apportion.Hosting;

/// <summary>Opens each session of a <see cref="BrokerConnection"/>, under the right client id.</summary>
internal sealed partial class SessionFactory(
    ConnectionSettings settings, ConnectionMetrics metrics, Refusals refusals, ILogger log, TimeProvider time)
{
    private readonly BrokerLogin login = new(settings.Broker);
    private readonly string clientId = settings.ClientIdSuffix is { } suffix ? $"{settings.ClientId}.{suffix}" : settings.ClientId;

    /// <summary>Null once it is known to be of no more use.</summary>
    private string? formerId = settings.FormerClientId;
    private string? formerFailure;
    private bool hasResumed;

    /// <returns>A session that is connected and subscribed.</returns>
    public async Task<MqttSession> OpenAsync(int number, CancellationToken cancel)
    {
        if (formerId is not null && await TryResumeAsync(formerId, number, cancel) is { } resumed)
        {
            return resumed;
        }

        var session = new MqttSession(settings, metrics, refusals, time);
        try
        {
            await session.ConnectAsync(login, clientId, number, cancel);
            await session.SubscribeAsync(cancel);
        }
        catch
        {
            session.Dispose();
            throw;
        }

        // Only now is it clear that the broker objects to the former id, and not to the login or the topics.
        if (formerId is not null)
        {
            LogFormerIdRefused(log, formerId, formerFailure, clientId);
            formerId = null;
        }

        return session;
    }

    /// <returns>Null if the broker has no session of that id, or refuses it.</returns>
    private async Task<MqttSession?> TryResumeAsync(string id, int number, CancellationToken cancel)
    {
        var session = new MqttSession(settings, metrics, refusals, time);
        var isResumed = false;
        try
        {
            if (!await session.ConnectAsync(login, id, number, cancel))
            {
                formerId = null;
                await session.CloseAsync(cancel);
                await EndSessionAsync(id, cancel);
                return null;
            }

            await session.SubscribeAsync(cancel);
            if (!hasResumed)
            {
                LogResumed(log, id);
            }

            isResumed = hasResumed = true;
            return session;
        }
        catch (Exception failure) when (!ConnectionFailure.ReachedNobody(failure) && !ConnectionFailure.IsTimeout(failure))
        {
            formerFailure = ConnectionFailure.Describe(failure);
            return null;
        }
        finally
        {
            if (!isResumed)
            {
                session.Dispose();
            }
        }
    }

    /// <summary>Asking for a session has made an empty one. A connection with a clean start ends it.</summary>
    private async Task EndSessionAsync(string id, CancellationToken cancel)
    {
        using var clean = new MqttSession(new(settings.Broker, id), metrics, refusals, time);
        await clean.ConnectAsync(login, id, number: 0, cancel);
        await clean.CloseAsync(cancel);
    }

    [LoggerMessage(LogLevel.Information, "The broker has a session for the earlier client id {ClientId}, so that id stays in use.")]
    private static partial void LogResumed(ILogger log, string clientId);

    [LoggerMessage(
        LogLevel.Warning,
        "The broker does not serve the earlier client id {FormerId} ({Failure}). Going on as {ClientId}, without what was queued for it.")]
    private static partial void LogFormerIdRefused(ILogger log, string formerId, string? failure, string clientId);
}
