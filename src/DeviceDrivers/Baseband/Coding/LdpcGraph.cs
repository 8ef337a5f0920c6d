namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>
/// The parity checks of the code at one lifting size Z, as docs/coding.md specifies them. A codeword is columns of Z bits, and
/// check z of a row says that its edges' bits [column][(z + shift) mod Z] add up to zero.
/// </summary>
internal sealed class LdpcGraph
{
    public const int LeastLifting = 4;
    public const int MostLifting = 256;

    public const int MessageColumns = 16;

    /// <summary>The first columns are never sent. They sit in nearly every check, and the decoder fills them in.</summary>
    public const int UnsentColumns = 2;

    public const int CoreRows = 4;
    public const int CoreColumns = MessageColumns + CoreRows;

    /// <summary>Later rows are light and come with many others, so their 6-cycles do no harm.</summary>
    private const int RowsWithFewSixCycles = 12;

    // A word is a row, and its letters are columns 0 to 19. Each row r past the core also has column 16 + r to itself. Rows
    // were added one at a time, each chosen for the lowest threshold of 22 layered iterations under density evolution.
    private const string Protograph = """
        abdefhijlmnopqr acefgijkmnpqrs abcdfghjklnost abcdeghiklmopqt
        ab abdhl bcdghlo abcghklt aghklmt abclmr bcgklq aclmn acgjkl bcegl abcks agklp aclor aclpr bcfl abcil agko
        bkrs agln bcqr acer acjr art bcft bilr bdr abnt aet bgs acqt apt adn bir bcjr bfrt bot bdrs bmt bds ade aqt
        bhm apr ams bgi bot bjs bej ahr bft bfp anr bhq bfs agp aeh bgi bks aeq bms bnr aho
        """;

    private static readonly int[][] ColumnsByRow =
    [
        .. Protograph.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word.Select(letter => letter - 'a').ToArray()),
    ];

    private static readonly LdpcGraph?[] Lifted = new LdpcGraph?[MostLifting + 1];

    private LdpcGraph(int lifting)
    {
        Lifting = lifting;
        var shifts = ChooseShifts(lifting);
        Edges =
        [
            .. ColumnsByRow.Select((columns, row) =>
                columns.Select(column => new Edge(column, shifts[row, column]!.Value)).ToArray()),
        ];
    }

    public static int Rows => ColumnsByRow.Length;

    public static int SentColumns => MessageColumns + Rows - UnsentColumns;

    public static int EdgeCount { get; } = ColumnsByRow.Sum(columns => columns.Length);

    public int Lifting { get; }

    /// <summary>Each row's edges into the core columns.</summary>
    public Edge[][] Edges { get; }

    /// <summary>Two threads may both build a graph; they build the same one.</summary>
    public static LdpcGraph For(int lifting) => Lifted[lifting] ??= new LdpcGraph(lifting);

    /// <summary>The rows whose parity is among the first bits sent. The others can tell a decoder nothing.</summary>
    public int RowsFor(int sentBits) =>
        Math.Clamp(((sentBits + Lifting - 1) / Lifting) + UnsentColumns - MessageColumns, CoreRows, Rows);

    private static int?[,] ChooseShifts(int lifting)
    {
        // These shifts make the sum of the core rows give column 16 directly, so that encoding needs no matrix inverse.
        var shifts = new int?[Rows, CoreColumns];
        for (var row = 0; row < CoreRows; row++)
        {
            foreach (var column in ColumnsByRow[row].Where(column => column >= MessageColumns))
            {
                shifts[row, column] = column == MessageColumns && row != 1 ? 1 : 0;
            }
        }

        var random = 1L;
        for (var row = 0; row < Rows; row++)
        {
            foreach (var column in ColumnsByRow[row].Where(column => shifts[row, column] is null))
            {
                random = random * 48271 % int.MaxValue;
                var cycles = CyclesByShift(shifts, row, column, lifting);
                var first = (int)(random % lifting);
                shifts[row, column] = Enumerable.Range(first, lifting).MinBy(shift => cycles[shift % lifting]) % lifting;
            }
        }

        return shifts;
    }

    /// <summary>
    /// The short cycles that each shift would close through earlier rows. They make codewords of low weight, which lose packets
    /// even at a good SINR. The unsent columns have so many checks that a 6-cycle through one is harmless.
    /// </summary>
    private static (int OfFour, int OfSix)[] CyclesByShift(int?[,] shifts, int row, int column, int lifting)
    {
        var cycles = new (int OfFour, int OfSix)[lifting];
        foreach (var second in ColumnsByRow[row])
        {
            for (var earlier = 0; earlier < row; earlier++)
            {
                if (shifts[row, second] - shifts[earlier, second] is not { } path)
                {
                    continue;
                }

                if (path + shifts[earlier, column] is { } closing)
                {
                    cycles[(closing + lifting) % lifting].OfFour++;
                }

                if (row < RowsWithFewSixCycles && Math.Min(column, second) >= UnsentColumns)
                {
                    CountSixCycles(path, earlier, second);
                }
            }
        }

        return cycles;

        void CountSixCycles(int path, int earlier, int second)
        {
            foreach (var third in ColumnsByRow[earlier])
            {
                for (var last = 0; last < row; last++)
                {
                    if (third >= UnsentColumns && third != second && third != column && last != earlier
                        && path + shifts[earlier, third] - shifts[last, third] + shifts[last, column] is { } closing)
                    {
                        cycles[(closing + (2 * lifting)) % lifting].OfSix++;
                    }
                }
            }
        }
    }

    public readonly record struct Edge(int Column, int Shift);
}
