using Microsoft.Extensions.Logging;
using MQTTnet;

namespace Apportion.Hosting;

/// <summary>What a broker refuses a client that it has let in. Each refusal is logged once, and is a problem until it ends.</summary>
internal sealed partial class Refusals(ConnectionSettings settings, ILogger log, TimeProvider time)
{
    /// <summary>Further refusals are left out until one of these has ended.</summary>
    private const int MaxKept = 32;

    private const int MaxShown = 4;

    /// <summary>A refusal lasts at least this long, so that health does not flicker when only some messages on a topic pass.</summary>
    private static readonly TimeSpan HoldTime = TimeSpan.FromSeconds(5);

    /// <summary>By topic, or by its own sentence for one that concerns the whole connection.</summary>
    private readonly OrderedDictionary<string, Refusal> standing = [];

    /// <summary>The refusals that stand, a sentence each; null if there is none.</summary>
    public string? Problem
    {
        get
        {
            lock (standing)
            {
                RemoveEnded();
                var sentences = standing.Values.Where(refusal => !refusal.IsOptional).Select(refusal => refusal.Sentence).ToList();
                var more = sentences.Count > MaxShown ? " It refuses other topics too." : "";
                return sentences.Count == 0 ? null : string.Join(' ', sentences.Take(MaxShown)) + more;
            }
        }
    }

    public bool IsOptional(string topic) => settings.OptionalTopics.Any(
        filter => filter == topic || MqttTopicFilterComparer.Compare(topic, filter) == MqttTopicFilterCompareResult.IsMatch);

    /// <summary>Records a message that was not delivered.</summary>
    /// <param name="what">Completes "The broker at ...".</param>
    public void Message(string topic, string what)
    {
        var sentence = Sentence(what);
        Add(topic, sentence, IsOptional(topic));
        settings.Refused?.Invoke(sentence);
    }

    public void OptionalSubscription(string what) => Add(what, Sentence(what), isOptional: true);

    /// <summary>Records what holds for the whole connection, such as a feature that the broker lacks.</summary>
    public void Connection(string what) => Add(what, Sentence(what), isOptional: false);

    public void Accepted(string topic)
    {
        lock (standing)
        {
            if (standing.TryGetValue(topic, out var refusal))
            {
                refusal.IsLifted = true;
            }
        }
    }

    /// <summary>The next connection may meet other rules, and finds out for itself.</summary>
    public void Disconnected()
    {
        lock (standing)
        {
            foreach (var refusal in standing.Values)
            {
                refusal.IsLifted = true;
            }
        }
    }

    private string Sentence(string what) => $"The broker at {settings.Broker} {what}.";

    private void Add(string key, string sentence, bool isOptional)
    {
        lock (standing)
        {
            RemoveEnded();
            if (!standing.ContainsKey(key))
            {
                if (standing.Count >= MaxKept)
                {
                    return;
                }

                LogRefusal(log, sentence);
            }

            standing[key] = new(sentence, isOptional, time.GetTimestamp());
        }
    }

    private void RemoveEnded()
    {
        for (var i = standing.Count - 1; i >= 0; i--)
        {
            var refusal = standing.GetAt(i).Value;
            if (refusal.IsLifted && time.GetElapsedTime(refusal.Timestamp) >= HoldTime)
            {
                standing.RemoveAt(i);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Refusal}")]
    private static partial void LogRefusal(ILogger log, string refusal);

    private sealed record Refusal(string Sentence, bool IsOptional, long Timestamp)
    {
        public bool IsLifted { get; set; }
    }
}
