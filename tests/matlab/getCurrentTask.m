function task = getCurrentTask()
    % GETCURRENTTASK  Stands in for that of the Parallel Computing Toolbox, which is empty except on a worker.
    task = getenv('ON_WORKER');
end
