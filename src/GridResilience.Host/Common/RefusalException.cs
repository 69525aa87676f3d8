using System.Net;

namespace GridResilience.Host;

/// <summary>A request that the service will not carry out. The message says why, and what to do instead.</summary>
internal sealed class RefusalException(HttpStatusCode status, string message) : Exception(message)
{
    public HttpStatusCode Status => status;

    /// <summary>Whether the same request may succeed later.</summary>
    public bool IsTemporary => status is HttpStatusCode.TooManyRequests or HttpStatusCode.InsufficientStorage;
}
