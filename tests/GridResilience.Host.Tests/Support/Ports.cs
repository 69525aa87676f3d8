using System.Net.Sockets;

namespace GridResilience.Host.Tests.Support;

internal static class Ports
{
    /// <summary>A port of loopback on which nothing listens now.</summary>
    public static int Free()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
