using System.Net;

namespace Apportion.OpenAdr.Http;

/// <summary>A request to the server failed. The message holds nothing that was sent or received, so it may be logged.</summary>
/// <param name="status">Null if there was no answer that could be used.</param>
public sealed class VtnException(string message, HttpStatusCode? status = null) : Exception(message)
{
    public HttpStatusCode? Status => status;

    /// <summary>Whether the server has judged the request itself, so that sending it again is of no use.</summary>
    public bool IsRejection { get; init; }
}
