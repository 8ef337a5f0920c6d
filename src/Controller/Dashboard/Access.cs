using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>Who may look at the bench, and who may change it.</summary>
internal sealed class Access
{
    public const string TokenVariable = "NOMA_DASHBOARD_TOKEN";
    private const int TokenCharacters = 32;
    private const int LeastTokenCharacters = 8;
    private const string Scheme = "Bearer ";

    /// <param name="token">The user's own; null or empty makes a random one.</param>
    public Access(string? token)
    {
        Token = string.IsNullOrEmpty(token) ? NewToken() : token;
        var fitsInLink = Token.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_');
        if (Token.Length < LeastTokenCharacters || !fitsInLink)
        {
            throw new InputException($"{TokenVariable} must be {LeastTokenCharacters} or more letters, digits, - or _.");
        }
    }

    public string Token { get; }

    /// <summary>Served with the page, which no other site can read, so that its button works without the link.</summary>
    public string RfOffToken { get; } = NewToken();

    /// <summary>A site that points its own name at 127.0.0.1 still sends that name. Any port will do, for SSH tunnels.</summary>
    public static bool IsLocal(HttpRequest request) =>
        request.Host.Host.ToLowerInvariant() is "localhost" or "127.0.0.1" or "[::1]";

    public bool MayChange(HttpRequest request) => Carries(request, Token);

    public bool MayTurnRfOff(HttpRequest request) => MayChange(request) || Carries(request, RfOffToken);

    /// <summary>
    /// Any site may open a WebSocket here, and a browser cannot give one a header. So the token is in its address.
    /// </summary>
    public bool IsPage(HttpRequest request) => AreEqual(request.Query["token"].ToString(), RfOffToken);

    private static bool AreEqual(string given, string token) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given), Encoding.UTF8.GetBytes(token));

    private static string NewToken() => RandomNumberGenerator.GetHexString(TokenCharacters, lowercase: true);

    // A header, never a cookie: a browser would send a cookie along with any site's request.
    private static bool Carries(HttpRequest request, string token) =>
        request.Headers.Authorization.ToString() is var header
        && header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
        && AreEqual(header[Scheme.Length..], token);
}
