function values = sweep(study, input, count)
    % SWEEP  A column of up to COUNT valid values across an input's bounds.
    ends = [study.Lower(input), study.Upper(input)];
    [kind, levels] = strtok(study.Shape.Kinds{input});
    values = linspace(ends(1), ends(2), count).';
    if study.LogInputs(input)
        values = min(max(exp(linspace(log(ends(1)), log(ends(2)), count)).', ends(1)), ends(2));
    end
    if strcmp(kind, 'levels')
        values = sort(sscanf(levels, '%f'));
        values = values(values >= ends(1) & values <= ends(2));
    elseif ~strcmp(kind, 'real')
        values = unique(round(values));
    end
end
