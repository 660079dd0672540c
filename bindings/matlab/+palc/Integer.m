function input = Integer(lower, upper)
    % INTEGER  An input that is a whole number from LOWER to UPPER. See palc.Study.
    input = struct('Kind', 'integer', ...
                   'Bounds', [palc.internal.numbers('lower', lower, 1), palc.internal.numbers('upper', upper, 1)]);
end
