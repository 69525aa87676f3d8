using System.Globalization;
using GridResilience.Matpower;

namespace GridResilience.Pmu.Streams;

/// <summary>How a stream travels.</summary>
internal enum Transport
{
    Tcp,

    /// <summary>The client sends commands, and the source answers to the port that they came from.</summary>
    Udp,

    /// <summary>The source sends unasked to an address of this machine, with its configuration now and then.</summary>
    UdpListen,
}

/// <summary>
/// Where a stream comes from: <c>tcp://HOST:PORT/IDCODE</c>, or the same with <c>udp</c> and perhaps <c>?listen</c>.
/// </summary>
internal sealed record PmuAddress(Transport Transport, string Host, int Port, ushort IdCode)
{
    public static bool LooksLikeOne(string text) => text.Contains("://", StringComparison.Ordinal);

    /// <exception cref="InputException">The text is no such address.</exception>
    public static PmuAddress Parse(string text)
    {
        if (Uri.TryCreate(text, UriKind.Absolute, out var uri) && uri is { Port: > 0, UserInfo: "", Fragment: "" }
            && ushort.TryParse(uri.AbsolutePath.Trim('/'), NumberStyles.None, CultureInfo.InvariantCulture, out var idCode))
        {
            switch (uri.Scheme, uri.Query)
            {
                case ("tcp", ""): return new(Transport.Tcp, uri.IdnHost, uri.Port, idCode);
                case ("udp", ""): return new(Transport.Udp, uri.IdnHost, uri.Port, idCode);
                case ("udp", "?listen") when uri.HostNameType != UriHostNameType.Dns:
                    return new(Transport.UdpListen, uri.IdnHost, uri.Port, idCode);
            }
        }
        throw new InputException($"'{TextFile.Excerpt(text)}' is not the address of a stream. Give tcp://HOST:PORT/IDCODE, "
            + "udp://HOST:PORT/IDCODE or udp://LOCAL-IP:PORT/IDCODE?listen, with an id code up to 65535.");
    }

    public override string ToString() => (Transport == Transport.Tcp ? "tcp://" : "udp://")
        + (Host.Contains(':') ? $"[{Host}]" : Host) + Invariant($":{Port}/{IdCode}")
        + (Transport == Transport.UdpListen ? "?listen" : "");
}
