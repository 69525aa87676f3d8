using System.Net;
using System.Security.Cryptography;
using System.Text;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using Microsoft.AspNetCore.Http;

namespace GridResilience.Host.Http;

/// <summary>Decides whether a request may reach its route.</summary>
internal sealed class AccessGuard(ServiceSettings settings) : IEndpointFilter
{
    /// <summary>Marks a route that needs no key, because it shows nothing about any grid.</summary>
    public static readonly object Open = new();
    private static readonly object KeyItem = new();
    private static readonly object AdmittedItem = new();

    private readonly ImmutableArray<ApiKey> _keys =
    [
        .. Role.All.SelectMany(role => role.Keys(settings.Access).Select(key => new ApiKey(key.Key, Digest(key.Value), role))),
    ];

    public bool HasKeys => !_keys.IsEmpty;

    /// <summary>The name under which the request's key is configured.</summary>
    public static string? HolderOf(HttpContext context) => (context.Items[KeyItem] as ApiKey)?.Holder;

    /// <summary>What an admitted request may do. Where no key is needed, that is everything.</summary>
    public static Powers PowersOf(HttpContext context) => (context.Items[KeyItem] as ApiKey)?.Role.Powers ?? ~Powers.None;

    public static Actor ActorOf(HttpContext context) =>
        new(HolderOf(context) ?? "anonymous",
            context.Connection.RemoteIpAddress is { } address ? Unmapped(address).ToString() : null);

    public static bool WasAdmitted(HttpContext context) => context.Items.ContainsKey(AdmittedItem);

    public static bool Writes(HttpRequest request) => !HttpMethods.IsGet(request.Method) && !HttpMethods.IsHead(request.Method);

    public ValueTask<object?> InvokeAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        var http = context.HttpContext;
        var writes = Writes(http.Request);
        if (!HasKeys && http.Connection.LocalIpAddress is { } local && !IPAddress.IsLoopback(Unmapped(local)))
            throw new RefusalException(HttpStatusCode.Forbidden, "The service has no API keys, so it answers only on loopback.");
        if (!IsOwnHost(http))
            throw new RefusalException(
                HttpStatusCode.BadRequest, "The Host header is foreign. List the name in Access:AllowedHosts.");
        if (writes && IsCrossSite(http.Request))
            throw new RefusalException(HttpStatusCode.Forbidden, "A page of another site may not change anything here.");
        if (HasKeys && http.GetEndpoint()?.Metadata.Contains(Open) != true) RequireKey(http, writes);
        http.Items[AdmittedItem] = AdmittedItem;
        return next(context);
    }

    /// <summary>A page that has pointed its own DNS name at this address still sends that name.</summary>
    private bool IsOwnHost(HttpContext context)
    {
        var host = context.Request.Host.Host;
        if (Loopback.Is(host) || settings.Access.AllowedHosts.Contains(host, StringComparer.OrdinalIgnoreCase))
            return true;
        return IPAddress.TryParse(host, out var address) && context.Connection.LocalIpAddress is { } local
            && address.Equals(Unmapped(local));
    }

    /// <summary>Browsers set these headers, and pages cannot. Other clients send neither.</summary>
    private static bool IsCrossSite(HttpRequest request)
    {
        if (request.Headers["Sec-Fetch-Site"] is { Count: > 0 } site && site != "same-origin" && site != "none") return true;
        return request.Headers.Origin is { Count: > 0 } header
            && !(Uri.TryCreate(header, UriKind.Absolute, out var origin)
                && origin.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase));
    }

    private void RequireKey(HttpContext context, bool writes)
    {
        var authorization = context.Request.Headers.Authorization.ToString();
        var offered = Digest(authorization.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase)
            ? authorization["Bearer ".Length..].Trim()
            : context.Request.Headers["X-API-Key"].ToString());
        // Digests have one length and all are compared, so the time tells nothing about any key.
        ApiKey? match = null;
        foreach (var key in _keys)
            if (CryptographicOperations.FixedTimeEquals(key.Digest, offered)) match = key;
        if (match is null)
        {
            context.Response.Headers.WWWAuthenticate = "Bearer";
            throw new RefusalException(HttpStatusCode.Unauthorized, "Send a valid API key, as \"Authorization: Bearer KEY\".");
        }
        context.Items[KeyItem] = match;
        // A route that writes and names no power is open to no key.
        var needed = context.GetEndpoint()!.Metadata.OfType<Powers>().LastOrDefault(writes ? ~Powers.None : Powers.Read);
        if ((match.Role.Powers & needed) != needed) throw new RefusalException(HttpStatusCode.Forbidden, match.Role.Limit);
    }

    private static IPAddress Unmapped(IPAddress address) => address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;

    private static byte[] Digest(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));

    private sealed record ApiKey(string Holder, byte[] Digest, Role Role);
}
