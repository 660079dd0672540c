function found = groups(answer, titles)
    % GROUPS  The values in an answer of match or calibrate: a struct for each group, with its Title and some columns.
    %   TITLES names the columns after the first, which is the group's. Rows are in the order of their places.
    names = regexp(answer.groups, '[^\n]+', 'match');
    found = struct('Title', names);
    for k = 1:numel(names)
        rows = sortrows(answer.values(answer.values(:, 1) == k - 1, 2:end), 1);
        for j = 1:numel(titles)
            found(k).(titles{j}) = rows(:, j);
        end
    end
end
